/* An output: a Lua file over a destination. It remembers a failed write, so that a writer which
   ignores the result of file:write cannot commit half a file. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core.h"
#include "destination.h"
#include "errors.h"
#include "interrupt.h"

static const char *const OUTPUT = "firn output";

/* The output and its file hold each other as user values, so neither outlives the other. */
typedef struct {
    Destination destination;
    luaL_Stream *stream;
    int problem; /* the errno of the first failed write */
} Output;

static ssize_t write_bytes(void *cookie, const char *bytes, size_t size) {
    Output *output = cookie;
    size_t done = 0;
    while (done < size && !output->problem) {
        ssize_t written = write(output->destination.descriptor, bytes + done, size - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            output->problem = errno;
        if (done < size && !output->problem && interrupt_pending())
            output->problem = EINTR;
    }
    errno = output->problem;
    return (ssize_t)done;
}

static int seek_bytes(void *cookie, off64_t *offset, int whence) {
    const Output *output = cookie;
    *offset = lseek64(output->destination.descriptor, *offset, whence);
    return *offset < 0 ? -1 : 0;
}

static int close_file(lua_State *L) {
    luaL_Stream *stream = luaL_checkudata(L, 1, LUA_FILEHANDLE);
    return luaL_fileresult(L, fclose(stream->f) == 0, NULL);
}

/* The writer may have closed the file already. */
static void close_stream(Output *output) {
    if (output->stream && output->stream->closef) {
        output->stream->closef = NULL;
        (void)fclose(output->stream->f); /* write_bytes records a failure */
    }
}

static int discard_output(lua_State *L) {
    Output *output = luaL_checkudata(L, 1, OUTPUT);
    close_stream(output);
    destination_discard(&output->destination);
    return 0;
}

/* output_open(path): the output, to be closed, and its file; or nil and the reason. */
static int output_open(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    Output *output = lua_newuserdatauv(L, sizeof *output, 1);
    *output = (Output){.destination.descriptor = -1};
    luaL_setmetatable(L, OUTPUT);
    luaL_Stream *stream = lua_newuserdatauv(L, sizeof *stream, 1);
    *stream = (luaL_Stream){0};
    luaL_setmetatable(L, LUA_FILEHANDLE);
    lua_pushvalue(L, -1);
    lua_setiuservalue(L, -3, 1);
    lua_pushvalue(L, -2);
    lua_setiuservalue(L, -2, 1);
    output->stream = stream;

    int problem = destination_open(&output->destination, path);
    if (problem)
        return push_failure(L, strerror(problem));
    stream->f =
        fopencookie(output, "w", (cookie_io_functions_t){.write = write_bytes, .seek = seek_bytes});
    if (!stream->f) {
        destination_discard(&output->destination);
        return push_failure(L, strerror(ENOMEM));
    }
    stream->closef = close_file;
    return 2;
}

/* output_finish(output, whether to commit it): true, or nil and the reason why it has failed. */
static int output_finish(lua_State *L) {
    Output *output = luaL_checkudata(L, 1, OUTPUT);
    close_stream(output);
    if (!output->problem && lua_toboolean(L, 2))
        output->problem = destination_commit(&output->destination);
    if (output->problem)
        return push_failure(L, strerror(output->problem));
    lua_pushboolean(L, true);
    return 1;
}

static int output_is_direct(lua_State *L) {
    lua_pushboolean(L, destination_is_direct(luaL_checkstring(L, 1)));
    return 1;
}

void open_output(lua_State *L) {
    static const luaL_Reg metamethods[] = {
        {"__close", discard_output}, {"__gc", discard_output}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"output_open", output_open},
                                         {"output_finish", output_finish},
                                         {"output_is_direct", output_is_direct},
                                         {NULL, NULL}};
    luaL_newmetatable(L, OUTPUT);
    luaL_setfuncs(L, metamethods, 0);
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
