/* A block's partition functions are polynomials in exp(-J/T), for each coupling, and exp(h/T). Two
 * blocks are taken as equal if these agree at one random point modulo a 61-bit prime: their
 * fingerprints. That holds at every T, h and coupling, and needs no tolerance. */
#include "methods/classes.h"

#include <math.h>
#include <string.h>

#include "support/arithmetic.h"

static const uint64_t PRIME = (UINT64_C(1) << 61) - 1;

struct Census {
    Catalogue *catalogue;
    uint64_t *terms, *registers;
    Interner below, found; /* the fingerprints of two levels' blocks */
};

static uint64_t times(uint64_t a, uint64_t b) {
    unsigned __int128 product = (unsigned __int128)a * b;
    return ((uint64_t)(product >> 61) + ((uint64_t)product & PRIME)) % PRIME;
}

static uint64_t power(uint64_t base, int32_t exponent) {
    uint64_t result = 1;
    for (uint64_t rest = exponent >= 0 ? (uint64_t)exponent : PRIME - 1 + exponent; rest;
         rest >>= 1) {
        result = rest & 1 ? times(result, base) : result;
        base = times(base, base);
    }
    return result;
}

static uint64_t term_value(const Interner *terms, int term) {
    uint64_t value = 1, variable = 0;
    for (int i = 0; i < interned_length(terms, term); i++) {
        variable = variable * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        value = times(value, power(variable % PRIME, interned(terms, term)[i]));
    }
    return value;
}

static uint64_t sum_value(const Census *census, const Sum *sum) {
    uint64_t value = census->terms[sum->term];
    for (int i = 0; i < sum->count; i++)
        value = times(value, census->registers[operand_register(sum->operands[i])]);
    return value;
}

/* The number of the fingerprint that the circuit makes of its inputs. */
static int fingerprint(Census *census, const Circuit *circuit) {
    for (const Mix *mix = circuit->mixes; mix < circuit->mixes + circuit->mix_count; mix++)
        census->registers[mix->target] =
            (sum_value(census, &mix->first) + sum_value(census, &mix->second)) % PRIME;
    int32_t words[2 * MAX_SLOTS];
    for (size_t slot = 0; slot < MAX_SLOTS; slot++)
        memcpy(&words[2 * slot], &(uint64_t){sum_value(census, &circuit->outputs[slot])},
               sizeof(uint64_t));
    return intern(&census->found, words, 2 * MAX_SLOTS);
}

static void count_combination(Census *census, int level, const int32_t *words) {
    Catalogue *catalogue = census->catalogue;
    Tier *tier = &catalogue->tiers[level], *below = tier - 1;
    double multiplicity = 1;
    int vacancies = count_bits(words[BLOCK_PATTERN]);
    for (size_t i = 0; i < (size_t)catalogue->cell->copy_count; i++) {
        int copy = words[BLOCK_COPIES + i];
        memcpy(census->registers + i * MAX_SLOTS, interned(&census->below, copy),
               MAX_SLOTS * sizeof(uint64_t));
        multiplicity *= below->multiplicities[copy];
        vacancies += below->vacancies[copy];
    }
    int block = fingerprint(census, catalogue->steps[words[BLOCK_PATTERN]]);
    if (block == tier->blocks.count)
        catalogue_add(catalogue, level, words);
    tier->multiplicities[block] += multiplicity;
    tier->vacancies[block] = vacancies;
}

static double combinations_above(const Catalogue *catalogue) {
    return cell_patterns(catalogue->cell) *
           pow(catalogue_count(catalogue, catalogue->top), catalogue->cell->copy_count);
}

static void count_next_level(Census *census) {
    Catalogue *catalogue = census->catalogue;
    int level = catalogue->top + 1, combinations = (int)combinations_above(catalogue);
    int patterns = cell_patterns(catalogue->cell), choices = catalogue_count(catalogue, level - 1);
    catalogue->tiers[level].multiplicities = NEW(catalogue->scope, combinations, double);
    catalogue->tiers[level].vacancies = NEW(catalogue->scope, combinations, int);
    interner_release(&census->below);
    census->below = census->found;
    census->found = (Interner){.scope = catalogue->scope};
    for (int combination = 0; combination < combinations; combination++) {
        int32_t words[BLOCK_COPIES + FIRN_MAX_COPIES] = {combination % patterns};
        for (int i = 0, rest = combination / patterns; rest > 0; i++, rest /= choices)
            words[BLOCK_COPIES + i] = rest % choices;
        abandon_if_interrupted(catalogue->scope->escape);
        count_combination(census, level, words);
    }
}

static Census *census_begin(Catalogue *catalogue) {
    Scope *scope = catalogue->scope;
    for (int pattern = 0; pattern < cell_patterns(catalogue->cell); pattern++)
        catalogue_step(catalogue, pattern);
    Census *census = NEW(scope, 1, Census);
    *census = (Census){.catalogue = catalogue,
                       .terms = NEW(scope, catalogue->terms->count, uint64_t),
                       .registers = NEW(scope, catalogue->most_registers, uint64_t),
                       .below = {.scope = scope},
                       .found = {.scope = scope}};
    for (int term = 0; term < catalogue->terms->count; term++)
        census->terms[term] = term_value(catalogue->terms, term);
    fingerprint(census, &catalogue->bond);
    catalogue->tiers[0].vacancies = NEW(scope, 1, int);
    catalogue->tiers[0].multiplicities = NEW(scope, 1, double);
    catalogue->tiers[0].multiplicities[0] = 1;
    return census;
}

bool classes_reach(Catalogue *catalogue, int level) {
    if (!catalogue->census)
        catalogue->census = census_begin(catalogue);
    while (catalogue->top < level && combinations_above(catalogue) <= MOST_COMBINATIONS)
        count_next_level(catalogue->census);
    return catalogue->top >= level;
}

double class_chance(const Catalogue *catalogue, int level, int block, double x) {
    const Tier *tier = &catalogue->tiers[level];
    int sites = (int)block_inner_sites(catalogue->cell, level);
    return tier->multiplicities[block] * pattern_chance(sites, tier->vacancies[block], x);
}
