/* The functions that `open_physics` adds to firn.core. The Lua library has checked their input. */
#ifndef FIRN_PHYSICS_H
#define FIRN_PHYSICS_H

#include <lauxlib.h>

#include "firn.h"

/* (description, hooks) -> { values, errors, accuracy, samples } */
int physics_sweep(lua_State *L);

/* (description, progress) -> the columns h, M_below and M_above */
int physics_steps(lua_State *L);

/* (list or column, low, high) -> a column, or nil unless all are numbers in that range */
int axis_within(lua_State *L);

/* (column, each, rows) -> a column that has each value `each` times, over and over */
int axis_repeat(lua_State *L);

/* For a FirnWatch. */
bool physics_interrupted(void *context);

/* Raises the error for a status other than FIRN_OK. */
void physics_check(lua_State *L, FirnStatus status, const char *problem);

#endif
