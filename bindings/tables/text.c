#include "text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core.h"
#include "errors.h"
#include "interrupt.h"

static const char *const TEXT = "firn text";
static const size_t LARGEST_FILE = (size_t)1 << 30, CHUNK = (size_t)1 << 20;

Text *text_check(lua_State *L, int index) {
    Text *text = luaL_checkudata(L, index, TEXT);
    luaL_argcheck(L, text->bytes, index, "closed");
    return text;
}

const char *text_position(lua_State *L, int index, const Text *text) {
    lua_Integer position = luaL_checkinteger(L, index);
    luaL_argcheck(L, position >= 1, index, "out of range");
    size_t offset = (size_t)position - 1;
    return text->bytes + (offset < text->size ? offset : text->size);
}

int text_reserve(Text *text, size_t more) {
    if (text->capacity - text->size >= more)
        return 0;
    size_t capacity = text->size + text->size / 4 + more;
    char *grown = realloc(text->bytes, capacity);
    if (!grown)
        return ENOMEM;
    text->bytes = grown;
    text->capacity = capacity;
    return 0;
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}

int text_failure(lua_State *L, int problem) {
    interrupt_check(L);
    return push_failure(L, problem == EFBIG    ? "it is larger than the limit of 1 GiB"
                           : problem == ENOMEM ? "not enough memory"
                                               : strerror(problem));
}

static int close_text(lua_State *L) {
    text_free(luaL_checkudata(L, 1, TEXT));
    return 0;
}

/* Returns 0 or an errno. A pipe or a device does not tell its size, and may never end. */
static int load(Text *text, int descriptor) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return errno;
    size_t size = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    int problem = size > LARGEST_FILE ? EFBIG : text_reserve(text, size + CHUNK);
    while (!problem) {
        ssize_t got = read(descriptor, text->bytes + text->size, CHUNK);
        if (got == 0 || (got < 0 && errno != EINTR))
            return got == 0 ? 0 : errno;
        text->size += got > 0 ? (size_t)got : 0;
        problem = interrupt_pending()         ? EINTR
                  : text->size > LARGEST_FILE ? EFBIG
                                              : text_reserve(text, CHUNK);
    }
    return problem;
}

/* text_load(path): a text, to be closed; or nil and the reason. */
static int text_load(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    Text *text = lua_newuserdatauv(L, sizeof *text, 0);
    *text = (Text){0};
    luaL_setmetatable(L, TEXT);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    int problem = descriptor < 0 ? errno : load(text, descriptor);
    if (descriptor >= 0)
        (void)close(descriptor);
    if (!problem)
        return 1;
    text_free(text);
    return text_failure(L, problem);
}

/* text_append(text, string): whether there was the memory for it. */
static int text_append(lua_State *L) {
    Text *text = luaL_checkudata(L, 1, TEXT);
    size_t size = 0;
    const char *bytes = luaL_checklstring(L, 2, &size);
    bool has_room = text_reserve(text, size + 1) == 0;
    if (has_room) {
        memcpy(text->bytes + text->size, bytes, size);
        text->size += size;
    }
    lua_pushboolean(L, has_room);
    return 1;
}

static int text_size(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)text_check(L, 1)->size);
    return 1;
}

/* text_slice(text, from, to): the bytes from one position up to, and without, the other. */
static int text_slice(lua_State *L) {
    const Text *text = text_check(L, 1);
    const char *from = text_position(L, 2, text), *to = text_position(L, 3, text);
    lua_pushlstring(L, from, to > from ? (size_t)(to - from) : 0);
    return 1;
}

void open_text(lua_State *L) {
    static const luaL_Reg metamethods[] = {
        {"__close", close_text}, {"__gc", close_text}, {"__len", text_size}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"text_load", text_load},
                                         {"text_append", text_append},
                                         {"text_slice", text_slice},
                                         {NULL, NULL}};
    luaL_newmetatable(L, TEXT);
    luaL_setfuncs(L, metamethods, 0);
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
