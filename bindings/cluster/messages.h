/* What the ranks of firn-mpi say to each other. Rank 0 runs Lua and hands out tasks; the others
 * serve. All run the same build, so structs travel as bytes. */
#ifndef FIRN_MESSAGES_H
#define FIRN_MESSAGES_H

#include <mpi.h>

#include "run/ranks.h"

enum { LEADER = 0 };

/* For rank 0. `threads` has each rank's default, and must outlive the servers. */
const Ranks *servers_open(int ranks, const int *threads);
void servers_dismiss(void);

/* For the other ranks. Returns when dismissed. */
void serve(void);

/* Zeroed memory. Ends all ranks if there is none. */
void *allocate_or_abort(size_t count, size_t size);

#endif
