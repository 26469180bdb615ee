/* The observables q, G and G2. They take a pass of their own, so that the others cost the same. */
#ifndef FIRN_OVERLAP_H
#define FIRN_OVERLAP_H

#include "renormalisation/observables.h"
#include "renormalisation/variants.h"

static inline bool wants_overlap(const Plan *plan, int overlap) {
    return plan->sweep->request->wanted[FIRN_OBSERVABLES + overlap];
}

/* The `plan_extras` of a method that has one lattice. */
void plan_overlap(const Request *request, Part *part);

/* Each completes a plan. The one lattice has the request's vacancies; at x = 1, all that it can.
 * For q, the classes must list their members. */
void plan_overlap_of_one(Plan *plan);
void plan_overlap_of_classes(Plan *plan, const Catalogue *classes);

/* q is that of the whole lattice. */
typedef struct {
    Lanes of[OVERLAPS];
} Overlaps;

/* One thread's room for random lattices. */
typedef struct Pass Pass;
Pass *pass_new(const Variants *variants, bool with_q);

/* Forgets the blocks of earlier conditions. */
void pass_begin(Pass *pass, const Conditions *conditions);

/* The mean over a sample's variants, and exactly over the terminals' patterns. */
Overlaps pass_average(Pass *pass, Sample sample);

#endif
