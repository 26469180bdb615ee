#include "lattice/cell.h"

#include <math.h>

const FirnCell firn_tetrahedral = {
    .sites = 4,
    .copy_count = 4,
    .copies = (const FirnCopy[]){{0, 2}, {2, 1}, {0, 3}, {3, 1}},
    .bond_count = 2,
    .bonds = (const FirnBond[]){{2, 3, 1}, {0, 1, 1}},
    .coupling_count = 2,
};

static int64_t grow(int64_t count, int copies, int added) {
    return count > (FIRN_MAX_SIZE - added) / copies ? INT64_MAX : count * copies + added;
}

FirnSize lattice_size(const LatticeCell *cell, int level) {
    int64_t inner = 0, bonds = 1;
    for (int r = 0; r < level; r++) {
        inner = grow(inner, cell_copies(cell), cell_branches(cell) * cell_inner_sites(cell));
        bonds = grow(bonds, cell_copies(cell), cell_branches(cell) * cell->bond_count);
    }
    return (FirnSize){.sites = grow(inner, 1, TERMINALS), .bonds = bonds};
}

LatticeCell cell_from(const FirnCell *cell) {
    return (LatticeCell){cell->sites, cell->copy_count,     cell->copies,        cell->bond_count,
                         cell->bonds, cell->coupling_count, cell->base_coupling, .branches = 1};
}

FirnSize firn_lattice_size(const FirnCell *cell, int level) {
    LatticeCell whole = cell_from(cell);
    return lattice_size(&whole, level);
}

int64_t block_inner_sites(const LatticeCell *cell, int level) {
    return lattice_size(cell, level).sites - TERMINALS;
}

double pattern_chance(int sites, int vacant, double x) {
    return pow(x, vacant) * pow(1 - x, sites - vacant);
}

static bool is_below(int64_t index, int64_t count) {
    return index >= 0 && index < count;
}

static bool joins_two_sites(const LatticeCell *cell, int first, int second) {
    return is_below(first, cell->sites) && is_below(second, cell->sites) && first != second;
}

const char *cell_problem(const LatticeCell *cell) {
    if (cell->sites < TERMINALS || cell->sites > MAX_CELL_SITES)
        return "a cell has two terminals and at most FIRN_MAX_INNER_SITES other sites";
    if (cell->copy_count < 1 || cell->copy_count > FIRN_MAX_COPIES || !cell->copies)
        return "a cell has from 1 to FIRN_MAX_COPIES copies";
    if (!is_below(cell->bond_count, FIRN_MAX_CELL_BONDS + 1) || (cell->bond_count && !cell->bonds))
        return "a cell has from 0 to FIRN_MAX_CELL_BONDS bonds";
    if (!is_below(cell->branches, MAX_BRANCHES + 1))
        return "a cell has at most 32 branches";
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
