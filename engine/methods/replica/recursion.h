/* The replica recursion at one point, with one number of vacancies in each lane. */
#ifndef FIRN_RECURSION_H
#define FIRN_RECURSION_H

#include "methods/replica/stages.h"

/* A circuit, with the mean of its outputs over the patterns of each number of vacancies. */
typedef struct {
    Circuit circuit;
    int counts;
    Form *means; /* [vacancies][slot] */
} Averaged;

typedef struct {
    Circuit bond;
    Averaged step, closing;
} Scheme;

/* One thread's room. */
typedef struct Desk Desk;
Desk *desk_new(Plan *plan, const Scheme *largest, const Stages *stages);

/* Writes the quantities per spin for each of the part's x. */
void recursion_run(const Plan *plan, const Conditions *conditions, const Scheme *scheme,
                   const Stages *stages, const Desk *desk, double *result);

#endif
