/* Makes memory run out at a chosen allocation, and counts the blocks that C code holds. It is both
 * preloaded, to stand in for malloc, and required, as a Lua module. */
#include <dlfcn.h>
#include <errno.h>
#include <lauxlib.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* glibc's own allocator. */
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");
void real_free(void *block) __asm__("__libc_free");

int luaopen_scarcity(lua_State *L);

enum { LUAS, CS, GSLS, OWNERS };

/* How many more allocations succeed; all of them while it is negative. */
static atomic_long allowed[OWNERS] = {-1, -1, -1};
static atomic_long refusals, blocks;

static bool is_refused(int owner) {
    if (allowed[owner] > 0) {
        allowed[owner]--;
        return false;
    }
    if (allowed[owner] < 0)
        return false;
    refusals++;
    errno = ENOMEM;
    return true;
}

/* OpenMP's runtime has no way to report a failure but to end the process. */
static bool is_refused_to(const void *caller) {
    Dl_info place;
    if ((allowed[CS] < 0 && allowed[GSLS] < 0) || !dladdr(caller, &place))
        return false;
    return !strstr(place.dli_fname, "libgomp") &&
           is_refused(strstr(place.dli_fname, "libgsl") ? GSLS : CS);
}

static void *counted(void *block) {
    blocks += block != NULL;
    return block;
}

#define REFUSED is_refused_to(__builtin_return_address(0))

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved
void *malloc(size_t size) {
    return REFUSED ? NULL : counted(real_realloc(NULL, size));
}

void *calloc(size_t count, size_t size) {
    return REFUSED ? NULL : counted(real_calloc(count, size));
}

void *aligned_alloc(size_t alignment, size_t size) {
    return REFUSED ? NULL : counted(real_memalign(alignment, size));
}

void *memalign(size_t alignment, size_t size);
void *memalign(size_t alignment, size_t size) {
    return REFUSED ? NULL : counted(real_memalign(alignment, size));
}

void *realloc(void *block, size_t size) {
    if (REFUSED)
        return NULL;
    return block ? real_realloc(block, size) : counted(real_realloc(NULL, size));
}

void free(void *block) {
    blocks -= block != NULL;
    real_free(block);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

/* Lua collects garbage and asks again after a refusal. After the second, memory is back, as it is
 * when a large request fails. */
static void *allocate_for_lua(void *context, void *block, size_t old_size, size_t size) {
    (void)context;
    if (size == 0) {
        real_free(block);
        return NULL;
    }
    if ((block && size <= old_size) || !is_refused(LUAS))
        return real_realloc(block, size);
    if (refusals == 2)
        allowed[LUAS] = -1;
    return NULL;
}

/* (owner, allocations allowed, function, ...) -> whether any was refused, and the error if any */
static int call(lua_State *L) {
    int owner = luaL_checkoption(L, 1, NULL, (const char *const[]){"Lua", "C", "GSL", NULL});
    refusals = 0;
    allowed[owner] = (long)luaL_checkinteger(L, 2);
    int status = lua_pcall(L, lua_gettop(L) - 3, 0, 0);
    allowed[owner] = -1;
    lua_pushboolean(L, refusals > 0);
    lua_insert(L, 3);
    return status == LUA_OK ? 1 : 2;
}

static int count_blocks(lua_State *L) {
    lua_pushinteger(L, blocks);
    return 1;
}

int luaopen_scarcity(lua_State *L) {
    static const luaL_Reg functions[] = {{"call", call}, {"blocks", count_blocks}, {NULL, NULL}};
    lua_setallocf(L, allocate_for_lua, NULL);
    luaL_newlib(L, functions);
    return 1;
}
