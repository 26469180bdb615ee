/* Sweeps, steps and the inside of a lattice, for firn.core. The Lua library has checked their
 * input. */
#ifndef FIRN_BINDINGS_SWEEP_H
#define FIRN_BINDINGS_SWEEP_H

#include <lauxlib.h>

#include "run/ranks.h"

extern const luaL_Reg SWEEP_FUNCTIONS[], INSIDE_FUNCTIONS[];

/* From now on sweeps share their rounds. The ranks' `job` will be the sweep's Packet. */
void sweeps_use_ranks(const Ranks *ranks);

#endif
