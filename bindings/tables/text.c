#include "text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "interrupt.h"
#include "tables.h"

static const char *const TEXT = "firn text";
static const size_t LARGEST_FILE = (size_t)1 << 30, CHUNK = (size_t)1 << 20;

Text *text_check(lua_State *L, int index) {
    Text *text = luaL_checkudata(L, index, TEXT);
    luaL_argcheck(L, text->contents.bytes, index, "closed");
    return text;
}

const char *text_position(lua_State *L, int index, const Text *text) {
    lua_Integer position = luaL_checkinteger(L, index);
    luaL_argcheck(L, position >= 1, index, "out of range");
    size_t offset = (size_t)position - 1;
    return text->contents.bytes + (offset < text->contents.size ? offset : text->contents.size);
}

int bytes_reserve(Bytes *bytes, size_t more) {
    if (bytes->capacity - bytes->size >= more)
        return 0;
    size_t capacity = bytes->size + bytes->size / 4 + more;
    char *grown = realloc(bytes->bytes, capacity);
    if (!grown)
        return ENOMEM;
    bytes->bytes = grown;
    bytes->capacity = capacity;
    return 0;
}

void bytes_free(Bytes *bytes) {
    free(bytes->bytes);
    *bytes = (Bytes){0};
}

static void close_file(Text *text) {
    if (text->descriptor >= 0)
        (void)close(text->descriptor);
    text->descriptor = -1;
}

static int close_text(lua_State *L) {
    Text *text = luaL_checkudata(L, 1, TEXT);
    close_file(text);
    bytes_free(&text->contents);
    bytes_free(&text->decoded);
    return 0;
}

/* Returns 0 or an errno. A pipe or a device does not tell its size, and may never end. */
static int load(Text *text, const char *path) {
    struct stat status;
    text->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (text->descriptor < 0 || fstat(text->descriptor, &status) != 0)
        return errno;
    size_t size = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    Bytes *contents = &text->contents;
    int problem = size > LARGEST_FILE ? EFBIG : bytes_reserve(contents, size + CHUNK);
    while (!problem) {
        ssize_t got = read(text->descriptor, contents->bytes + contents->size, CHUNK);
        if (got == 0 || (got < 0 && errno != EINTR))
            return got == 0 ? 0 : errno;
        contents->size += got > 0 ? (size_t)got : 0;
        problem = interrupt_pending()             ? EINTR
                  : contents->size > LARGEST_FILE ? EFBIG
                                                  : bytes_reserve(contents, CHUNK);
    }
    return problem;
}

/* text_load(path): a text, to be closed; or nil and the reason. */
static int text_load(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    Text *text = lua_newuserdatauv(L, sizeof *text, 0);
    *text = (Text){.descriptor = -1};
    luaL_setmetatable(L, TEXT);
    int problem = load(text, path);
    close_file(text);
    if (!problem)
        return 1;
    bytes_free(&text->contents);
    interrupt_check(L);
    lua_pushnil(L);
    lua_pushstring(L, problem == EFBIG    ? "it is larger than the limit of 1 GiB"
                      : problem == ENOMEM ? "not enough memory"
                                          : strerror(problem));
    return 2;
}

/* text_append(text, string): whether there was the memory for it. */
static int text_append(lua_State *L) {
    Bytes *contents = &((Text *)luaL_checkudata(L, 1, TEXT))->contents;
    size_t size = 0;
    const char *bytes = luaL_checklstring(L, 2, &size);
    bool has_room = bytes_reserve(contents, size + 1) == 0;
    if (has_room) {
        memcpy(contents->bytes + contents->size, bytes, size);
        contents->size += size;
    }
    lua_pushboolean(L, has_room);
    return 1;
}

static int text_size(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)text_check(L, 1)->contents.size);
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
