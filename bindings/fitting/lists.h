/* Lua lists of numbers as C arrays, and back. */
#ifndef FIRN_BINDINGS_LISTS_H
#define FIRN_BINDINGS_LISTS_H

#include <lua.h>
#include <stddef.h>

/* Pushes memory that Lua's collector owns, so that an error leaks nothing. */
void *fitting_push_array(lua_State *L, size_t count, size_t size);

/* Copies the first `count` numbers of the list at `index`. */
void fitting_read_list(lua_State *L, int index, double *numbers, size_t count);

/* The same into a pushed array; for nil it pushes nothing and gives NULL. */
double *fitting_copy_list(lua_State *L, int index, size_t count);

void fitting_push_list(lua_State *L, const double *numbers, size_t count);

#endif
