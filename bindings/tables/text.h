/* A file's contents, held outside Lua's heap so that they exist once and go at once. */
#ifndef FIRN_TEXT_H
#define FIRN_TEXT_H

#include <lua.h>
#include <stddef.h>

typedef struct {
    char *bytes;
    size_t size, capacity;
} Text;

/* The text at `index`, or an error. */
Text *text_check(lua_State *L, int index);

/* Lua's position at `index`, which counts from 1, as a pointer into the text or just past it. */
const char *text_position(lua_State *L, int index, const Text *text);

/* Makes room for `more` bytes; returns 0 or ENOMEM. */
int text_reserve(Text *text, size_t more);

void text_free(Text *text);

/* Gives Lua nil and the words for an errno, or raises if Ctrl-C is pending. */
int text_failure(lua_State *L, int problem);

#endif
