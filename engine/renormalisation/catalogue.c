#include "renormalisation/catalogue.h"

#include <limits.h>
#include <string.h>

#include "support/arithmetic.h"

enum { MOST_WORDS = MAX_BRANCHES * (BLOCK_COPIES + FIRN_MAX_COPIES) };

Catalogue *catalogue_new(Scope *scope, Interner *terms, const LatticeCell *cell) {
    Catalogue *catalogue = NEW(scope, 1, Catalogue);
    catalogue->scope = scope;
    catalogue->terms = terms;
    catalogue->cell = cell;
    catalogue->bond = circuit_for_bond(scope, terms, cell, NO_SYMMETRY);
    catalogue->closing = circuit_for_closing(scope, terms, cell, NO_SYMMETRY);
    catalogue->most_registers = catalogue->closing.registers;
    for (int level = 0; level <= FIRN_MAX_LEVEL; level++)
        catalogue->levels[level].blocks.scope = scope;
    intern(&catalogue->levels[0].blocks, &(int32_t){0}, 1);
    return catalogue;
}

const Circuit *catalogue_step(Catalogue *catalogue, int pattern) {
    if (!catalogue->steps[pattern]) {
        Circuit *circuit = NEW(catalogue->scope, 1, Circuit);
        Decimation decimation = {.cell = catalogue->cell, .pattern = pattern};
        *circuit = circuit_for_step(catalogue->scope, catalogue->terms, &decimation);
        catalogue->most_registers = MAX(catalogue->most_registers, circuit->registers);
        catalogue->steps[pattern] = circuit;
    }
    return catalogue->steps[pattern];
}

int catalogue_add(Catalogue *catalogue, int level, const int32_t *words) {
    size_t each = branch_words(catalogue->cell), length = cell_branches(catalogue->cell) * each;
    for (size_t at = 0; at < length; at += each)
        catalogue_step(catalogue, words[at + BLOCK_PATTERN]);
    catalogue->top = MAX(catalogue->top, level);
    return intern(&catalogue->levels[level].blocks, words, (int)length);
}

int catalogue_add_empty(Catalogue *catalogue, int level) {
    if (level == 0)
        return 0;
    const LatticeCell *cell = catalogue->cell;
    int32_t words[MOST_WORDS], below = catalogue_add_empty(catalogue, level - 1);
    for (size_t i = 0; i < MOST_WORDS; i++)
        words[i] = i % branch_words(cell) == BLOCK_PATTERN ? cell_patterns(cell) - 1 : below;
    return catalogue_add(catalogue, level, words);
}

/* Goes through a lattice's sites in the order of their numbers. */
typedef struct {
    Catalogue *catalogue;
    const unsigned char *vacant; /* one bit a site */
    int64_t next_site, next_vacancy, sites;
    int64_t inner_sites[FIRN_MAX_LEVEL + 1];
} Scan;

static void find_next_vacancy(Scan *scan) {
    int64_t site = scan->next_vacancy + 1;
    while (site < scan->sites && !(scan->vacant[site / CHAR_BIT] >> site % CHAR_BIT & 1))
        site++;
    scan->next_vacancy = site;
}

static int read_pattern(Scan *scan, int sites) {
    int pattern = 0;
    for (; scan->next_vacancy < scan->next_site + sites; find_next_vacancy(scan))
        pattern |= 1 << (scan->next_vacancy - scan->next_site);
    scan->next_site += sites;
    return pattern;
}

/* Block 0 of each level is the one without vacancies. */
static int read_block(Scan *scan, int level) {
    if (scan->next_vacancy >= scan->next_site + scan->inner_sites[level]) {
        scan->next_site += scan->inner_sites[level];
        return 0;
    }
    Catalogue *catalogue = scan->catalogue;
    abandon_if_interrupted(catalogue->scope->escape);
    const LatticeCell *cell = catalogue->cell;
    int32_t words[MOST_WORDS], *end = words + cell_branches(cell) * branch_words(cell);
    memset(words, 0, (end - words) * sizeof *words);
    for (int32_t *branch = words; branch < end; branch += branch_words(cell))
        branch[BLOCK_PATTERN] = read_pattern(scan, cell_inner_sites(cell));
    for (int32_t *branch = words; branch < end; branch += branch_words(cell))
        for (int i = 0; i < cell->copy_count; i++)
            branch[BLOCK_COPIES + i] = read_block(scan, level - 1);
    return catalogue_add(catalogue, level, words);
}

Realisation realisation_new(Scope *scope, Interner *terms, const LatticeCell *cell, int level,
                            const Argument *vacant_sites) {
    Realisation realisation = {.catalogue = catalogue_new(scope, terms, cell)};
    Scan scan = {.catalogue = realisation.catalogue, .next_vacancy = -1};
    for (int r = 1; r <= level; r++) {
        catalogue_add(realisation.catalogue, r, (int32_t[MOST_WORDS]){0});
        scan.inner_sites[r] = block_inner_sites(cell, r);
    }
    if (vacant_sites->count == 0)
        return realisation;

    scan.sites = TERMINALS + scan.inner_sites[level];
    unsigned char *vacant = NEW(scope, divide_up(scan.sites, CHAR_BIT), unsigned char);
    for (size_t i = 0; i < vacant_sites->count; i++) {
        int64_t site = ((const int64_t *)vacant_sites->values)[i];
        realisation.vacancies += !(vacant[site / CHAR_BIT] >> site % CHAR_BIT & 1);
        vacant[site / CHAR_BIT] |= 1U << site % CHAR_BIT;
    }
    scan.vacant = vacant;
    find_next_vacancy(&scan);
    realisation.terminal_pattern = read_pattern(&scan, TERMINALS);
    realisation.block = read_block(&scan, level);
    scope_free(scope, vacant);
    return realisation;
}
