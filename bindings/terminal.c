/* What a progress bar and the prompt need to know: the time, and whether a person is watching. */
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "core.h"

enum { USUAL_WIDTH = 80 };

static int descriptor_of(lua_State *L, int index) {
    const luaL_Stream *stream = luaL_testudata(L, index, LUA_FILEHANDLE);
    return stream && stream->closef ? fileno(stream->f) : -1;
}

static int is_terminal(lua_State *L) {
    lua_pushboolean(L, isatty(descriptor_of(L, 1)));
    return 1;
}

static int terminal_width(lua_State *L) {
    struct winsize size = {0};
    int failed = ioctl(descriptor_of(L, 1), TIOCGWINSZ, &size);
    lua_pushinteger(L, failed || size.ws_col == 0 ? USUAL_WIDTH : size.ws_col);
    return 1;
}

/* Seconds on the wall; os.clock adds up the time of all threads. */
static int wall_clock(lua_State *L) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    lua_pushnumber(L, (double)now.tv_sec + 1e-9 * (double)now.tv_nsec);
    return 1;
}

const luaL_Reg TERMINAL_FUNCTIONS[] = {{"is_terminal", is_terminal},
                                       {"terminal_width", terminal_width},
                                       {"clock", wall_clock},
                                       {NULL, NULL}};
