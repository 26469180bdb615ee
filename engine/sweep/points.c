#include "sweep/points.h"

#include <float.h>
#include <math.h>

#include "support/arithmetic.h"

/* Stands for T = 0: it gives every gap an infinite weight, yet no product with it overflows. */
static const double LARGEST_BETA = 1e200;

/* Energies this far from 1 are rescaled. */
static const double WIDEST_SCALE = 1e30;

/* How much rounding a sum of energies may gather, relative to the largest that it can be. */
static const double ROUNDING = 64 * DBL_EPSILON;

size_t count_points(const FirnSweep *sweep) {
    size_t points = sweep->T.count * sweep->h.count;
    for (int c = 0; c < sweep->cell.coupling_count; c++)
        points *= MAX(sweep->couplings[c].count, 1);
    return points;
}

Place place_of(const FirnSweep *sweep, size_t point) {
    size_t rest = point / sweep->T.count;
    return (Place){point % sweep->T.count, rest % sweep->h.count, rest / sweep->h.count};
}

Conditions conditions_new(Plan *plan) {
    const Interner *terms = &plan->job->terms;
    Conditions conditions = {.ties = NEW(&plan->scope, plan->level + 1, Lanes),
                             .term_energies = NEW(&plan->scope, terms->count, Lanes),
                             .term_moments = NEW(&plan->scope, terms->count, double)};
    for (int term = 0; term < terms->count; term++)
        conditions.term_moments[term] = interned(terms, term)[TERM_MOMENT];
    return conditions;
}

/* The lanes' points, in their units of energy. */
typedef struct {
    Lanes couplings[FIRN_MAX_COUPLINGS];
    Lanes strongest;  /* coupling */
    Lanes widest_tie; /* whatever the size of the lattice */
} Energies;

static void read_couplings(const FirnSweep *sweep, size_t index, double *couplings) {
    for (int c = 0; c < sweep->cell.coupling_count; c++) {
        FirnAxis axis = sweep->couplings[c];
        if (axis.count > 1) {
            couplings[c] = axis.values[index % axis.count];
            index /= axis.count;
        } else if (axis.count == 1) {
            couplings[c] = axis.values[0];
        }
    }
    for (int c = 0; c < sweep->cell.coupling_count; c++)
        if (sweep->couplings[c].count == 0)
            couplings[c] = couplings[sweep->cell.base_coupling];
}

static void set_lane(const FirnSweep *sweep, Place place, int lane, Conditions *conditions,
                     Energies *energies) {
    double T = sweep->T.values[place.T], field = fabs(sweep->h.values[place.h]);
    double couplings[FIRN_MAX_COUPLINGS], strongest = 0;
    read_couplings(sweep, place.couplings, couplings);
    for (int c = 0; c < sweep->cell.coupling_count; c++)
        strongest = MAX(strongest, fabs(couplings[c]));
    double scale = MAX(strongest, field), unit = 1, per_unit = 1;
    if (scale > WIDEST_SCALE || (scale < 1 / WIDEST_SCALE && scale >= DBL_MIN)) {
        unit = ldexp(1, ilogb(scale) - 1);
        per_unit = 1 / unit;
    }
    for (int c = 0; c < sweep->cell.coupling_count; c++)
        energies->couplings[c].lane[lane] = couplings[c] * per_unit;
    conditions->field.lane[lane] = field * per_unit;
    energies->strongest.lane[lane] = strongest * per_unit;
    /* Near T = 0 rounding must not pass for a gap. When warm, no gap that matters may be lost. */
    energies->widest_tie.lane[lane] = (T < 1e-4 * scale ? 1e-3 * scale : 1e-11 * T) * per_unit;
    conditions->unit.lane[lane] = unit;
    conditions->beta.lane[lane] = T * LARGEST_BETA > unit ? unit / T : LARGEST_BETA;
}

static void set_terms(const Plan *plan, const Energies *energies, Conditions *conditions) {
    const Interner *terms = &plan->job->terms;
    for (int term = 0; term < terms->count; term++) {
        const int32_t *words = interned(terms, term);
        Lanes energy;
        for (int i = 0; i < LANES; i++)
            energy.lane[i] = -words[TERM_MOMENT] * conditions->field.lane[i];
        for (int c = 0; c < plan->cell->coupling_count; c++)
            for (int i = 0; i < LANES; i++)
                energy.lane[i] += words[TERM_COUPLINGS + c] * energies->couplings[c].lane[i];
        conditions->term_energies[term] = energy;
    }
}

void conditions_set(const Plan *plan, Conditions *conditions, size_t first_point, size_t count) {
    const FirnSweep *sweep = &plan->job->sweep;
    Energies energies;
    Place place = place_of(sweep, first_point);
    for (int lane = 0; lane < LANES; lane++) {
        set_lane(sweep, place, lane, conditions, &energies);
        if ((size_t)lane + 1 < count)
            place_advance(sweep, &place);
    }
    set_terms(plan, &energies, conditions);
    for (int level = 0; level <= plan->level; level++) {
        double bonds = ROUNDING * (double)plan->sizes[level].bonds;
        double sites = ROUNDING * (double)plan->sizes[level].sites;
        Lanes ties;
        for (int i = 0; i < LANES; i++) {
            double rounding =
                bonds * energies.strongest.lane[i] + sites * conditions->field.lane[i];
            ties.lane[i] = MIN(rounding, energies.widest_tie.lane[i]);
        }
        conditions->ties[level] = ties;
    }
}

void per_spin(const Conditions *conditions, const Entry *total, int lane, double spins,
              double quantities[QUANTITIES]) {
    for (int q = 0; q < QUANTITIES; q++)
        quantities[q] = total->of[q].lane[lane] / spins;
    quantities[ENERGY] *= conditions->unit.lane[lane];
}
