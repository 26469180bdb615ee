#include "methods/catalogue.h"

#include <limits.h>

#include "support/arithmetic.h"

Catalogue *catalogue_new(Scope *scope, Interner *terms, const FirnCell *cell) {
    Catalogue *catalogue = NEW(scope, 1, Catalogue);
    catalogue->scope = scope;
    catalogue->terms = terms;
    catalogue->cell = cell;
    catalogue->bond = circuit_for_bond(scope, terms, cell, NO_SYMMETRY);
    catalogue->closing = circuit_for_closing(scope, terms, cell, NO_SYMMETRY);
    catalogue->most_registers = catalogue->closing.registers;
    for (int level = 0; level <= FIRN_MAX_LEVEL; level++)
        catalogue->tiers[level].blocks.scope = scope;
    intern(&catalogue->tiers[0].blocks, &(int32_t){0}, 1);
    return catalogue;
}

const Circuit *catalogue_step(Catalogue *catalogue, int pattern) {
    if (!catalogue->steps[pattern]) {
        Circuit *circuit = NEW(catalogue->scope, 1, Circuit);
        Blueprint blueprint = {.cell = catalogue->cell, .pattern = pattern};
        *circuit = circuit_for_step(catalogue->scope, catalogue->terms, &blueprint);
        catalogue->most_registers = MAX(catalogue->most_registers, circuit->registers);
        catalogue->steps[pattern] = circuit;
    }
    return catalogue->steps[pattern];
}

int catalogue_add(Catalogue *catalogue, int level, const int32_t *words) {
    catalogue_step(catalogue, words[BLOCK_PATTERN]);
    catalogue->top = MAX(catalogue->top, level);
    return intern(&catalogue->tiers[level].blocks, words,
                  BLOCK_COPIES + catalogue->cell->copy_count);
}

/* Goes through a lattice's sites in the order of their numbers. */
typedef struct {
    Catalogue *catalogue;
    const unsigned char *vacant; /* one bit a site */
    int64_t next_site, next_vacancy, sites;
    int64_t inner_sites[FIRN_MAX_LEVEL + 1];
} Survey;

static void find_next_vacancy(Survey *survey) {
    int64_t site = survey->next_vacancy + 1;
    while (site < survey->sites && !(survey->vacant[site / CHAR_BIT] >> site % CHAR_BIT & 1))
        site++;
    survey->next_vacancy = site;
}

static int read_pattern(Survey *survey, int sites) {
    int pattern = 0;
    for (; survey->next_vacancy < survey->next_site + sites; find_next_vacancy(survey))
        pattern |= 1 << (survey->next_vacancy - survey->next_site);
    survey->next_site += sites;
    return pattern;
}

/* Block 0 of each level is the one without vacancies. */
static int read_block(Survey *survey, int level) {
    if (survey->next_vacancy >= survey->next_site + survey->inner_sites[level]) {
        survey->next_site += survey->inner_sites[level];
        return 0;
    }
    Catalogue *catalogue = survey->catalogue;
    abandon_if_interrupted(catalogue->scope->escape);
    int32_t words[BLOCK_COPIES + FIRN_MAX_COPIES];
    words[BLOCK_PATTERN] = read_pattern(survey, cell_inner_sites(catalogue->cell));
    for (int i = 0; i < catalogue->cell->copy_count; i++)
        words[BLOCK_COPIES + i] = read_block(survey, level - 1);
    return catalogue_add(catalogue, level, words);
}

Specimen specimen_new(Scope *scope, Interner *terms, const FirnCell *cell, int level,
                      const FirnDilution *dilution) {
    Specimen specimen = {.catalogue = catalogue_new(scope, terms, cell)};
    Survey survey = {.catalogue = specimen.catalogue, .next_vacancy = -1};
    for (int r = 1; r <= level; r++) {
        catalogue_add(specimen.catalogue, r, (int32_t[BLOCK_COPIES + FIRN_MAX_COPIES]){0});
        survey.inner_sites[r] = block_inner_sites(cell, r);
    }
    if (dilution->method != FIRN_FIXED)
        return specimen;

    survey.sites = TERMINALS + survey.inner_sites[level];
    unsigned char *vacant = NEW(scope, divide_up(survey.sites, CHAR_BIT), unsigned char);
    for (size_t i = 0; i < dilution->vacant_count; i++) {
        int64_t site = dilution->vacant[i];
        specimen.vacancies += !(vacant[site / CHAR_BIT] >> site % CHAR_BIT & 1);
        vacant[site / CHAR_BIT] |= 1U << site % CHAR_BIT;
    }
    survey.vacant = vacant;
    find_next_vacancy(&survey);
    specimen.terminal_pattern = read_pattern(&survey, TERMINALS);
    specimen.block = read_block(&survey, level);
    scope_free(scope, vacant);
    return specimen;
}
