/* A sweep in one piece of memory, so that it can be hashed, or sent to another process. */
#ifndef FIRN_REQUEST_H
#define FIRN_REQUEST_H

#include <lua.h>

#include "firn.h"

typedef union {
    double value;
    int64_t site;
} RequestWord;

typedef struct {
    size_t size;     /* in bytes */
    FirnSweep sweep; /* without its pointers */
    bool wanted[FIRN_OBSERVABLES];
    bool with_jackknife;
    FirnCopy copies[FIRN_MAX_COPIES];
    FirnBond bonds[FIRN_MAX_CELL_BONDS];
    RequestWord words[]; /* each axis, then the vacant sites */
} Request;

/* Pushes the request for the table that firn.physics.request makes. */
const Request *request_push(lua_State *L, int description);

/* The sweep, pointing into the request. */
FirnSweep request_sweep(const Request *request);

#endif
