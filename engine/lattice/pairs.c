#include "lattice/pairs.h"

#include "support/arithmetic.h"

const Pairs *pairs_new(Scope *scope, const LatticeCell *cell) {
    Pairs *pairs = NEW(scope, 1, Pairs);
    pairs->of_bond = NEW(scope, cell->bond_count, int);
    int count = 0, numbers[MAX_CELL_SITES][MAX_CELL_SITES] = {0}; /* from 1 */
    for (int i = 0; i < cell->bond_count; i++) {
        FirnBond bond = cell->bonds[i];
        int *number = &numbers[MIN(bond.first, bond.second)][MAX(bond.first, bond.second)];
        if (!*number) {
            pairs->bonds[count] = (FirnBond){bond.first, bond.second, count};
            *number = ++count;
        }
        pairs->of_bond[i] = *number - 1;
    }
    pairs->cell = *cell;
    pairs->cell.bonds = pairs->bonds;
    pairs->cell.bond_count = count;
    pairs->cell.coupling_count = MAX(count, 1); /* level 0 has the first */
    pairs->cell.base_coupling = 0;
    return pairs;
}

const LatticeCell *bundle_new(Scope *scope, const LatticeCell *cell, int count) {
    FirnCopy *copies = NEW(scope, count, FirnCopy);
    for (int i = 0; i < count; i++)
        copies[i] = (FirnCopy){0, 1};
    LatticeCell *bundle = NEW(scope, 1, LatticeCell);
    *bundle = (LatticeCell){TERMINALS, count, copies, .coupling_count = cell->coupling_count,
                            .base_coupling = cell->base_coupling};
    return bundle;
}
