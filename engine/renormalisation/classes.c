/* The exact distribution of a level's blocks, by polynomial identity testing. A block's partition
 * functions are polynomials in exp(-J/T), for each coupling, and exp(h/T). Two blocks are taken as
 * equal if these agree at one random point modulo a 61-bit prime: their fingerprints. That holds at
 * every T, h and coupling, and needs no tolerance. The multiplicities add up to 2^(inner sites). */
#include "renormalisation/classes.h"

#include <math.h>
#include <string.h>

#include "support/arithmetic.h"

static const uint64_t PRIME = (UINT64_C(1) << 61) - 1;

struct Enumeration {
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

static uint64_t sum_value(const Enumeration *enumeration, const Sum *sum) {
    uint64_t value = enumeration->terms[sum->term];
    for (int i = 0; i < sum->count; i++)
        value = times(value, enumeration->registers[operand_register(sum->operands[i])]);
    return value;
}

/* The number of the fingerprint that the circuit makes of its inputs. */
static int fingerprint(Enumeration *enumeration, const Circuit *circuit) {
    for (const Mix *mix = circuit->mixes; mix < circuit->mixes + circuit->mix_count; mix++)
        enumeration->registers[mix->target] =
            (sum_value(enumeration, &mix->first) + sum_value(enumeration, &mix->second)) % PRIME;
    int32_t words[2 * MAX_SLOTS];
    for (size_t slot = 0; slot < MAX_SLOTS; slot++)
        memcpy(&words[2 * slot], &(uint64_t){sum_value(enumeration, &circuit->outputs[slot])},
               sizeof(uint64_t));
    return intern(&enumeration->found, words, 2 * MAX_SLOTS);
}

static void list_member(Catalogue *catalogue, Level *listed, const int32_t *words, int block,
                        double multiplicity) {
    if (!listed->members) {
        listed->combinations.scope = catalogue->scope;
        listed->members = NEW(catalogue->scope, MOST_COMBINATIONS, Member);
        listed->last_members = NEW(catalogue->scope, MOST_COMBINATIONS, int);
    }
    int member = intern(&listed->combinations, words, BLOCK_COPIES + catalogue->cell->copy_count);
    listed->members[member] = (Member){multiplicity, listed->last_members[block]};
    listed->last_members[block] = member + 1;
}

static void count_combination(Enumeration *enumeration, int level, const int32_t *words) {
    Catalogue *catalogue = enumeration->catalogue;
    Level *listed = &catalogue->levels[level], *below = listed - 1;
    double multiplicity = 1;
    int vacancies = count_bits(words[BLOCK_PATTERN]);
    for (size_t i = 0; i < (size_t)catalogue->cell->copy_count; i++) {
        int copy = words[BLOCK_COPIES + i];
        memcpy(enumeration->registers + i * MAX_SLOTS, interned(&enumeration->below, copy),
               MAX_SLOTS * sizeof(uint64_t));
        multiplicity *= below->multiplicities[copy];
        vacancies += below->vacancies[copy];
    }
    int block = fingerprint(enumeration, catalogue->steps[words[BLOCK_PATTERN]]);
    if (block == listed->blocks.count)
        catalogue_add(catalogue, level, words);
    listed->multiplicities[block] += multiplicity;
    listed->vacancies[block] = vacancies;
    if (catalogue->lists_members)
        list_member(catalogue, listed, words, block, multiplicity);
}

static double combinations_above(const Catalogue *catalogue) {
    return cell_patterns(catalogue->cell) *
           pow(catalogue_count(catalogue, catalogue->top), catalogue->cell->copy_count);
}

static void count_next_level(Enumeration *enumeration) {
    Catalogue *catalogue = enumeration->catalogue;
    int level = catalogue->top + 1, combinations = (int)combinations_above(catalogue);
    int patterns = cell_patterns(catalogue->cell), choices = catalogue_count(catalogue, level - 1);
    catalogue->levels[level].multiplicities = NEW(catalogue->scope, combinations, double);
    catalogue->levels[level].vacancies = NEW(catalogue->scope, combinations, int);
    interner_release(&enumeration->below);
    enumeration->below = enumeration->found;
    enumeration->found = (Interner){.scope = catalogue->scope};
    for (int combination = 0; combination < combinations; combination++) {
        int32_t words[BLOCK_COPIES + FIRN_MAX_COPIES] = {combination % patterns};
        for (int i = 0, rest = combination / patterns; rest > 0; i++, rest /= choices)
            words[BLOCK_COPIES + i] = rest % choices;
        abandon_if_interrupted(catalogue->scope->escape);
        count_combination(enumeration, level, words);
    }
}

static Enumeration *enumeration_begin(Catalogue *catalogue) {
    Scope *scope = catalogue->scope;
    for (int pattern = 0; pattern < cell_patterns(catalogue->cell); pattern++)
        catalogue_step(catalogue, pattern);
    Enumeration *enumeration = NEW(scope, 1, Enumeration);
    *enumeration = (Enumeration){.catalogue = catalogue,
                                 .terms = NEW(scope, catalogue->terms->count, uint64_t),
                                 .registers = NEW(scope, catalogue->most_registers, uint64_t),
                                 .below = {.scope = scope},
                                 .found = {.scope = scope}};
    for (int term = 0; term < catalogue->terms->count; term++)
        enumeration->terms[term] = term_value(catalogue->terms, term);
    fingerprint(enumeration, &catalogue->bond);
    catalogue->levels[0].vacancies = NEW(scope, 1, int);
    catalogue->levels[0].multiplicities = NEW(scope, 1, double);
    catalogue->levels[0].multiplicities[0] = 1;
    return enumeration;
}

bool classes_reach(Catalogue *catalogue, int level) {
    if (!catalogue->enumeration)
        catalogue->enumeration = enumeration_begin(catalogue);
    while (catalogue->top < level && combinations_above(catalogue) <= MOST_COMBINATIONS)
        count_next_level(catalogue->enumeration);
    return catalogue->top >= level;
}

double class_chance(const Catalogue *catalogue, int level, int block, double x) {
    const Level *listed = &catalogue->levels[level];
    int sites = (int)block_inner_sites(catalogue->cell, level);
    return listed->multiplicities[block] * pattern_chance(sites, listed->vacancies[block], x);
}

static double weight_of(const Interner *terms, const Sum *sum, const double *registers) {
    int energy = 0;
    for (int i = TERM_COUPLINGS; i < interned_length(terms, sum->term); i++)
        energy += interned(terms, sum->term)[i];
    double weight = 1;
    for (int i = 0; i < sum->count; i++)
        weight *= registers[operand_register(sum->operands[i])];
    return ldexp(weight, -energy);
}

/* Each block's partition functions. */
static double *weigh_level(Scope *scope, const Catalogue *catalogue, int level) {
    const double *below = level > 0 ? weigh_level(scope, catalogue, level - 1) : NULL;
    double *registers = NEW(scope, catalogue->most_registers, double);
    double *weights = NEW(scope, (size_t)catalogue_count(catalogue, level) * MAX_SLOTS, double);
    for (int block = 0; block < catalogue_count(catalogue, level); block++) {
        const Circuit *circuit = catalogue_circuit(catalogue, level, block);
        const int32_t *copies = catalogue_block(catalogue, level, block) + BLOCK_COPIES;
        for (int i = 0; below && i < circuit->inputs; i++)
            registers[i] = below[copies[i / MAX_SLOTS] * MAX_SLOTS + i % MAX_SLOTS];
        for (const Mix *mix = circuit->mixes; mix < circuit->mixes + circuit->mix_count; mix++)
            registers[mix->target] = weight_of(catalogue->terms, &mix->first, registers) +
                                     weight_of(catalogue->terms, &mix->second, registers);
        for (int slot = 0; slot < MAX_SLOTS; slot++)
            weights[block * MAX_SLOTS + slot] =
                weight_of(catalogue->terms, &circuit->outputs[slot], registers);
    }
    return weights;
}

double *class_couplings(Scope *scope, const Catalogue *catalogue, int level) {
    const double *weights = weigh_level(scope, catalogue, level);
    double *couplings = NEW(scope, catalogue_count(catalogue, level), double);
    Shape shape = shape_with(NO_SYMMETRY);
    for (int block = 0; block < catalogue_count(catalogue, level); block++, weights += MAX_SLOTS)
        couplings[block] = weights[shape.slot[UP][UP]] / weights[shape.slot[UP][DOWN]] *
                           (weights[shape.slot[DOWN][DOWN]] / weights[shape.slot[DOWN][UP]]);
    return couplings;
}
