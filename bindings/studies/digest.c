#include <errno.h>
#include <sha2.h>
#include <stdio.h>

#include "interrupt.h"
#include "studies.h"

int digest_file(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return luaL_fileresult(L, 0, path);
    SHA2_CTX context;
    SHA256Init(&context);
    uint8_t buffer[1 << 15];
    size_t count = sizeof buffer;
    while (count == sizeof buffer && !interrupt_pending()) {
        count = fread(buffer, 1, sizeof buffer, file);
        SHA256Update(&context, buffer, count);
    }
    int failure = ferror(file) ? errno : 0;
    (void)fclose(file);
    interrupt_check(L);
    if (failure) {
        errno = failure;
        return luaL_fileresult(L, 0, path);
    }
    char sum[SHA256_DIGEST_STRING_LENGTH];
    lua_pushstring(L, SHA256End(&context, sum));
    return 1;
}

int digest_text(lua_State *L) {
    size_t length = 0;
    const char *text = luaL_checklstring(L, 1, &length);
    char sum[SHA256_DIGEST_STRING_LENGTH];
    lua_pushstring(L, SHA256Data((const uint8_t *)text, length, sum));
    return 1;
}
