#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "studies.h"

static int close_stream(lua_State *L) {
    luaL_Stream *stream = luaL_checkudata(L, 1, LUA_FILEHANDLE);
    return luaL_fileresult(L, fclose(stream->f) == 0, NULL);
}

/* The last holder may have removed the file between our opening and our locking it. */
static bool still_named(int descriptor, const char *path) {
    struct stat held;
    struct stat named;
    return fstat(descriptor, &held) == 0 && lstat(path, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

int folder_lock(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    luaL_Stream *stream = lua_newuserdatauv(L, sizeof *stream, 0);
    stream->closef = NULL;
    luaL_setmetatable(L, LUA_FILEHANDLE);
    stream->f = fopen(path, "a+be"); /* "e": a program that the recipe starts must not hold it */
    if (!stream->f)
        return luaL_fileresult(L, 0, path);
    /* Some cluster file systems have no locks at all; the run goes ahead there. */
    int descriptor = fileno(stream->f);
    bool taken = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (taken || !still_named(descriptor, path)) {
        (void)fclose(stream->f);
        lua_pushboolean(L, false);
        return 1;
    }
    stream->closef = close_stream;
    return 1;
}

int folder_scratch(lua_State *L) {
    size_t length = 0;
    const char *template = luaL_checklstring(L, 1, &length);
    luaL_Buffer path;
    luaL_buffinit(L, &path);
    luaL_addlstring(&path, template, length + 1);
    if (!mkdtemp(luaL_buffaddr(&path)))
        return luaL_fileresult(L, 0, template);
    luaL_buffsub(&path, 1);
    luaL_pushresult(&path);
    return 1;
}

int folder_real_path(lua_State *L) {
    char resolved[PATH_MAX];
    lua_pushstring(L, realpath(luaL_checkstring(L, 1), resolved));
    return 1;
}
