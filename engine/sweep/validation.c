#include "sweep/validation.h"

#include <float.h>

#include "lattice/cell.h"
#include "support/arithmetic.h"

static bool is_below(int64_t index, int64_t count) {
    return index >= 0 && index < count;
}

static bool joins_two_sites(const FirnCell *cell, int first, int second) {
    return is_below(first, cell->sites) && is_below(second, cell->sites) && first != second;
}

static const char *cell_problem(const FirnCell *cell) {
    if (cell->sites < TERMINALS || cell->sites > MAX_CELL_SITES)
        return "a cell has two terminals and at most FIRN_MAX_INNER_SITES other sites";
    if (cell->copy_count < 1 || cell->copy_count > FIRN_MAX_COPIES || !cell->copies)
        return "a cell has from 1 to FIRN_MAX_COPIES copies";
    if (!is_below(cell->bond_count, FIRN_MAX_CELL_BONDS + 1) || (cell->bond_count && !cell->bonds))
        return "a cell has from 0 to FIRN_MAX_CELL_BONDS bonds";
    if (cell->coupling_count > FIRN_MAX_COUPLINGS ||
        !is_below(cell->base_coupling, cell->coupling_count))
        return "a cell has its base coupling, and at most FIRN_MAX_COUPLINGS in all";
    for (int i = 0; i < cell->copy_count; i++)
        if (!joins_two_sites(cell, cell->copies[i].first, cell->copies[i].second))
            return "a copy must join two different sites of the cell";
    for (int i = 0; i < cell->bond_count; i++) {
        if (!joins_two_sites(cell, cell->bonds[i].first, cell->bonds[i].second))
            return "a bond must join two different sites of the cell";
        if (!is_below(cell->bonds[i].coupling, cell->coupling_count))
            return "a bond must have one of the cell's couplings";
    }
    return NULL;
}

static const char *lattice_problem(const FirnCell *cell, double level,
                                   const FirnDilution *dilution) {
    if (!(level >= 0 && level <= FIRN_MAX_LEVEL) || level != (int)level)
        return "a level is a whole number from 0 to FIRN_MAX_LEVEL";
    FirnSize size = firn_lattice_size(cell, (int)level);
    FirnMethod method = dilution->method;
    if (size.sites > FIRN_MAX_SIZE || size.bonds > FIRN_MAX_SIZE)
        return "the lattice has more than FIRN_MAX_SIZE sites or bonds";
    if (method == FIRN_REPLICA && size.sites > FIRN_MAX_REPLICA_SITES)
        return "the lattice has more than FIRN_MAX_REPLICA_SITES sites";
    if ((method == FIRN_FIXED || method == FIRN_QUENCHED) &&
        (size.sites > FIRN_MAX_PATTERN_SITES || size.bonds > FIRN_MAX_PATTERN_BONDS))
        return "the lattice is past FIRN_MAX_PATTERN_SITES or FIRN_MAX_PATTERN_BONDS";
    for (size_t i = 0; method == FIRN_FIXED && i < dilution->vacant_count; i++)
        if (!dilution->vacant || !is_below(dilution->vacant[i], size.sites))
            return "a vacant site must be one of the lattice's";
    return NULL;
}

static bool is_within(FirnAxis axis, double low, double high) {
    for (size_t i = 0; i < axis.count; i++)
        if (!axis.values || !(axis.values[i] >= low && axis.values[i] <= high))
            return false;
    return true;
}

static const char *dilution_problem(const FirnSweep *sweep) {
    const FirnDilution *dilution = &sweep->dilution;
    if (dilution->method == FIRN_NONE || dilution->method == FIRN_FIXED)
        return sweep->x.count > 0 ? "only replica and quenched take x" : NULL;
    if (dilution->method == FIRN_REPLICA)
        return NULL;
    if (dilution->method != FIRN_QUENCHED)
        return "the method is unknown";
    if (dilution->samples == 1)
        return "an error needs at least 2 samples";
    if (dilution->samples == 0 && !(dilution->tolerance > 0 && dilution->floor >= 0))
        return "quenched needs samples, or a tolerance above 0 and a floor of at least 0";
    return NULL;
}

static const char *axes_problem(const FirnSweep *sweep) {
    if (!sweep->T.count || !sweep->level.count || !sweep->level.values ||
        !sweep->couplings[sweep->cell.base_coupling].count)
        return "T, the level and the base coupling each need a value";
    double rows = (double)sweep->T.count * (double)sweep->level.count *
                  (double)MAX(sweep->h.count, 1) * (double)MAX(sweep->x.count, 1);
    for (int c = 0; c < sweep->cell.coupling_count; c++)
        rows *= (double)MAX(sweep->couplings[c].count, 1);
    if (rows > FIRN_MAX_ROWS)
        return "the sweep has more than FIRN_MAX_ROWS rows";
    if (!is_within(sweep->T, 0, DBL_MAX))
        return "T must be finite and at least 0";
    if (!is_within(sweep->h, -DBL_MAX, DBL_MAX))
        return "h must be finite";
    if (!is_within(sweep->x, 0, 1))
        return "x must be from 0 to 1";
    for (int c = 0; c < sweep->cell.coupling_count; c++)
        if (!is_within(sweep->couplings[c], -DBL_MAX, DBL_MAX))
            return "a coupling must be finite";
    return NULL;
}

const char *sweep_problem(const FirnSweep *sweep) {
    const char *problem = cell_problem(&sweep->cell);
    problem = problem ? problem : dilution_problem(sweep);
    problem = problem ? problem : axes_problem(sweep);
    for (size_t i = 0; !problem && i < sweep->level.count; i++)
        problem = lattice_problem(&sweep->cell, sweep->level.values[i], &sweep->dilution);
    if (!problem && (unsigned)sweep->per > FIRN_PER_LATTICE)
        return "values are per spin, per site or per lattice";
    return problem;
}

const char *steps_problem(const FirnCell *cell, int level, const double *couplings,
                          const FirnDilution *dilution) {
    const char *problem = cell_problem(cell);
    if (problem)
        return problem;
    if (dilution->method != FIRN_NONE && dilution->method != FIRN_FIXED)
        return "steps are those of one lattice, undiluted or with fixed vacancies";
    if (!is_within((FirnAxis){cell->coupling_count, couplings}, -DBL_MAX, DBL_MAX))
        return "a coupling must be finite";
    return lattice_problem(cell, level, dilution);
}
