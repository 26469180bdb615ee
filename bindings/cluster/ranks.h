/* What the ranks of firn-mpi say to each other. Rank 0 runs Lua and hands out tasks; the others
 * serve. All run the same build, so structs travel as bytes. */
#ifndef FIRN_RANKS_H
#define FIRN_RANKS_H

#include <mpi.h>

#include "physics/cluster.h"

enum { LEADER = 0 };

enum Tag {
    TAG_ORDER,   /* an Order, which the next two follow */
    TAG_REQUEST, /* only if the order has a `request_size` */
    TAG_TASKS,
    TAG_RESULTS, /* the answer; empty if the server ran out of memory */
};

typedef struct {
    size_t count;        /* of tasks; 0 dismisses the server */
    size_t request_size; /* 0 if the sweep is that of the last order */
    size_t stride;
    Part part;
    int threads;
} Order;

/* For rank 0. `threads` has each rank's default, and must outlive the cluster. */
const Cluster *dispatcher_open(int ranks, const int *threads);
void dispatcher_close(void);

/* For the other ranks. Returns when dismissed. */
void serve(void);

/* This rank's share of the processors that it may run on. Every rank must call it. */
int default_threads(void);

/* Sleeps between polls, ever longer. MPI's own waiting spins, and would take a processor from the
 * ranks that work. */
void pause_after(int *idle_polls);

/* Zeroed memory. Ends all ranks if there is none. */
void *allocate_or_abort(size_t count, size_t size);

#endif
