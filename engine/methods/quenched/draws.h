/* Random lattices, a lane each. A lattice is drawn unit by unit: a class for each leaf, the blocks
 * whose distribution is known, and a pattern for each cell above them but the top one. A draw
 * depends on the seed, the sample and the unit alone. */
#ifndef FIRN_DRAWS_H
#define FIRN_DRAWS_H

#include "kernel/kernel.h"
#include "methods/quenched/alias.h"

/* A site is rare if it is vacant, where x <= 1/2, and otherwise if it is not. */
typedef struct {
    int sites;
    int plain; /* the outcome with no rare site */
    Alias any, not_plain;
} Unit;

/* Where many lattices have no rare site, that one lattice is computed apart and only the others are
 * drawn. So even the first batch cannot miss what dilution does. */
typedef struct {
    uint64_t seed;
    Unit leaf, cell;
    int64_t sites;       /* in all units */
    double rare_chance;  /* of one site */
    double plain_chance; /* of the lattice computed apart; 0 if there is none */
    double drawn_chance; /* 1 less that, with its digits */
} Ensemble;

/* Sets the last three fields. */
void ensemble_set_chances(Ensemble *ensemble, double x);

/* Roughly how often a drawn lattice has two rare sites side by side. */
double ensemble_rare_pairs(const Ensemble *ensemble);

enum { WORDS_PER_CALL = 8 };

typedef struct {
    const Ensemble *ensemble;
    uint64_t first_sample, units_drawn;
    int64_t sites_drawn;
    int64_t first_rare[LANES], last_first_rare; /* -1 if any lattice will do */
    uint32_t words[WORDS_PER_CALL][LANES];
} Draws;

Draws draws_of_samples(const Ensemble *ensemble, uint64_t first_sample);
Draws draws_of_plain_lattice(const Ensemble *ensemble);

void draw(Draws *draws, const Unit *unit, uint16_t outcomes[LANES]);

#endif
