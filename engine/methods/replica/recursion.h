/* The replica recursion at one point, with one number of vacancies in each lane. Each level's block
 * for k vacancies is a mean, with weights that add up to 1, of cells decimated from mean copies. */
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
typedef struct Arrays Arrays;
Arrays *arrays_new(Plan *plan, const Scheme *largest, const Stages *stages);

/* Writes the quantities per spin for each of the part's x. */
void recursion_run(const Plan *plan, const Conditions *conditions, const Scheme *scheme,
                   const Stages *stages, const Arrays *arrays, double *result);

#endif
