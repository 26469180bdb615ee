/* Other processes that compute a sweep's rounds. firn-mpi provides them. */
#ifndef FIRN_CLUSTER_H
#define FIRN_CLUSTER_H

#include "physics/request.h"
#include "sweep/sharing.h"

typedef struct {
    int (*threads)(void); /* of all processes */
    /* Each sweep has a serial number of its own. `job` is this process's. */
    FirnStatus (*compute)(const Request *request, uint64_t serial, Job *job, const Round *round);
} Cluster;

void physics_use_cluster(const Cluster *cluster);

#endif
