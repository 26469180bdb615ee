/* The means of one lattice's spins, and of their products. */
#ifndef FIRN_MARGINALS_H
#define FIRN_MARGINALS_H

#include "request/request.h"

enum { NO_SITE = -1 };

/* The caller owns the arrays, and leaves NULL the one that it does not want. */
typedef struct {
    int64_t from;  /* a site, or NO_SITE */
    double *sites; /* <s_j> for each site, or <s_from s_j> */
    double *bonds; /* <s_i s_j> for each bond, where `from` is NO_SITE */
} Marginals;

/* For the first point of a request for one lattice, which has no problem. */
FirnStatus find_marginals(const Request *request, const Marginals *marginals,
                          const FirnWatch *watch);

#endif
