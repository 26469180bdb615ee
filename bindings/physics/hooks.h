/* Lua follows a call of the engine through these hooks, each optional:
 *   progress(fraction)
 *   jackknife(row, values)     values: the outputs for each group in turn
 *   jackknife_extras(...)      likewise, for the extra outputs
 *   journal(packet)            gets the request's bytes, and returns two more hooks:
 *     replay(size) -> bytes    the next results that an earlier run kept, up to that size
 *     keep(bytes)              results newly computed
 * No error may jump through the engine, so hooks run protected, and the error is raised afterwards.
 */
#ifndef FIRN_BINDINGS_HOOKS_H
#define FIRN_BINDINGS_HOOKS_H

#include "physics/packet.h"

enum StackSlot { DESCRIPTION = 1, HOOKS, PACKET, OUTCOME };

typedef struct {
    lua_State *L;
    int outputs, extras; /* of the method: the usual ones, and the rest */
    bool has_failed;     /* the error is on top of the stack */
} Call;

bool on_progress(void *call, double fraction);
bool on_jackknife(void *call, size_t row, int groups, const double *values);
bool on_jackknife_extras(void *call, size_t row, int groups, const double *values);
bool on_replay(void *call, double *numbers, size_t *count);
bool on_keep(void *call, const double *numbers, size_t count);
bool on_interrupted(void *call);

void raise_unless_done(const Call *call, FirnStatus status, const char *problem);

/* Checks the first two slots of the stack, and fills the third. */
Packet *read_arguments(lua_State *L);
bool open_journal(lua_State *L, const Packet *packet);

#endif
