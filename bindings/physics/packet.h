/* A request in one piece of memory, so that it can be hashed, or sent to another process. */
#ifndef FIRN_PACKET_H
#define FIRN_PACKET_H

#include <lua.h>

#include "request/request.h"

typedef union {
    double number;
    int64_t integer;
} Word;

typedef struct {
    size_t size;     /* in bytes */
    uint64_t serial; /* tells a process's sweeps apart; 0 while the packet is hashed */
    int method;      /* in the engine's table */
    bool wanted[MOST_OUTPUTS], with_jackknife;
    LatticeCell cell; /* without its pointers */
    FirnCopy copies[FIRN_MAX_COPIES];
    FirnBond bonds[FIRN_MAX_CELL_BONDS];
    size_t counts[MOST_PARAMETERS + FIRN_MAX_COUPLINGS];
    Word words[]; /* each argument's values in turn */
} Packet;

/* Pushes the packet for the description that firn.physics.request makes. */
Packet *packet_push(lua_State *L, int description);

/* The request, pointing into the packet. */
Request packet_request(const Packet *packet);

#endif
