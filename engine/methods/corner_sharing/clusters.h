/* The clusters of a lattice of corner-sharing simplices. The simplices are the vertices of the
 * honeycomb graph (3 corners) or the diamond graph (4), and the spins its edges. */
#ifndef FIRN_CLUSTERS_H
#define FIRN_CLUSTERS_H

#include "support/scope.h"

/* Rings are even, so an odd order adds little, and its change would say little of the error. */
enum { MOST_CORNERS = 4, MOST_SIMPLICES = 10 };

typedef struct {
    int simplices, spins; /* only the spins that two of its simplices share */
    unsigned ends[MOST_SIMPLICES * MOST_CORNERS / 2]; /* of each spin: its simplices, a bit each */
} Cluster;

typedef void (*Visit)(void *context, const Cluster *cluster);

/* Visits each connected cluster of up to MOST_SIMPLICES in which none dangles, once for each
 * unit cell. A cell has two simplices, and as many sites as one has corners. */
void each_cluster(Scope *scope, int corners, Visit visit, void *context);

#endif
