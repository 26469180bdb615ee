/* What plots and study folders need from the system. A failure gives nil and a message. */
#ifndef FIRN_STUDIES_H
#define FIRN_STUDIES_H

#include <lauxlib.h>
#include <lua.h>

/* sha256(path): a file's SHA-256 sum in hexadecimal. */
int digest_file(lua_State *L);

/* sha256_text(text): the same for a string. */
int digest_text(lua_State *L);

/* lock(path): the file, opened to read and append, and locked until it is closed or the process
 * dies; false if another process holds it. */
int folder_lock(lua_State *L);

/* scratch_folder(template): makes a private folder, as mkdtemp does, and gives its path. */
int folder_scratch(lua_State *L);

/* real_path(path): the absolute path without symbolic links, or nil alone if nothing is there. */
int folder_real_path(lua_State *L);

/* run_program(input, output, messages, hidden, name, arguments...): runs a program from PATH, with
 * no shell, on three open files, and without the environment variable `hidden`. Gives its exit
 * status, 128 plus the number of the signal that ended it, or false if there is no such program. */
int program_run(lua_State *L);

#endif
