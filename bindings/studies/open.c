#include <stdio.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "core.h"
#include "studies.h"

/* The processor family and the C library, whose exp and log decide a result's last bits. */
static int system_name(lua_State *L) {
    struct utsname host;
    char library[64] = "unknown C library";
#ifdef _CS_GNU_LIBC_VERSION
    (void)confstr(_CS_GNU_LIBC_VERSION, library, sizeof library);
#endif
    lua_pushfstring(L, "%s, %s", uname(&host) == 0 ? host.machine : "unknown processor", library);
    return 1;
}

static int flush_files(lua_State *L) {
    return luaL_fileresult(L, fflush(NULL) == 0, NULL);
}

void open_studies(lua_State *L) {
    static const luaL_Reg functions[] = {{"sha256", digest_file},
                                         {"sha256_text", digest_text},
                                         {"flush_files", flush_files},
                                         {"lock", folder_lock},
                                         {"scratch_folder", folder_scratch},
                                         {"real_path", folder_real_path},
                                         {"run_program", program_run},
                                         {"system", system_name},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    /* Where the system's modules lie, whatever LUA_PATH and LUA_CPATH say. */
    lua_pushliteral(L, LUA_PATH_DEFAULT);
    lua_setfield(L, -2, "default_path");
    lua_pushliteral(L, LUA_CPATH_DEFAULT);
    lua_setfield(L, -2, "default_cpath");
}
