#include "methods/quenched/draws.h"

#include <Random123/philox.h>
#include <math.h>

#include "support/arithmetic.h"

/* Below this, leaving the plain lattice among the samples costs nothing. */
static const double LEAST_CHANCE_APART = 1e-3;

enum Stream { UNITS, FIRST_RARE_SITE };

static philox4x64_ctr_t random_bits(uint64_t seed, uint64_t sample, enum Stream stream,
                                    uint64_t index) {
    philox4x64_ctr_t counter = {{sample, stream, index}};
    philox4x64_key_t key = {{seed}};
    return philox4x64(counter, key);
}

void ensemble_set_chances(Ensemble *ensemble, double x) {
    ensemble->rare_chance = MIN(x, 1 - x);
    double log_plain = (double)ensemble->sites * log1p(-ensemble->rare_chance);
    bool is_apart = exp(log_plain) > LEAST_CHANCE_APART;
    ensemble->plain_chance = is_apart ? exp(log_plain) : 0;
    ensemble->drawn_chance = is_apart ? -expm1(log_plain) : 1;
}

double ensemble_rare_pairs(const Ensemble *ensemble) {
    double rare_sites = (double)ensemble->sites * (ensemble->rare_chance / ensemble->drawn_chance);
    return rare_sites * ensemble->rare_chance;
}

/* Geometric, given that there is one. */
static int64_t first_rare_site(const Ensemble *ensemble, uint64_t sample) {
    uint64_t bits = random_bits(ensemble->seed, sample, FIRST_RARE_SITE, 0).v[0];
    double uniform = ldexp((double)(bits >> 11), -53), last = (double)(ensemble->sites - 1);
    double site = log1p(-uniform * ensemble->drawn_chance) / log1p(-ensemble->rare_chance);
    return (int64_t)(site < last ? site : last);
}

Draws draws_of_samples(const Ensemble *ensemble, uint64_t first_sample) {
    Draws draws = {.ensemble = ensemble, .first_sample = first_sample, .last_first_rare = -1};
    for (int i = 0; i < LANES && ensemble->plain_chance > 0; i++) {
        draws.first_rare[i] = first_rare_site(ensemble, first_sample + i);
        draws.last_first_rare = MAX(draws.last_first_rare, draws.first_rare[i]);
    }
    return draws;
}

Draws draws_of_plain_lattice(const Ensemble *ensemble) {
    Draws draws = {.ensemble = ensemble, .last_first_rare = INT64_MAX};
    for (int i = 0; i < LANES; i++)
        draws.first_rare[i] = INT64_MAX;
    return draws;
}

static void refill(Draws *draws) {
    for (int i = 0; i < LANES; i++) {
        philox4x64_ctr_t bits = random_bits(draws->ensemble->seed, draws->first_sample + i, UNITS,
                                            draws->units_drawn / WORDS_PER_CALL);
        for (int word = 0; word < WORDS_PER_CALL; word++)
            draws->words[word][i] = (uint32_t)(bits.v[word / 2] >> word % 2 * 32);
    }
}

void draw(Draws *draws, const Unit *unit, uint16_t outcomes[LANES]) {
    if (draws->units_drawn % WORDS_PER_CALL == 0)
        refill(draws);
    const uint32_t *words = draws->words[draws->units_drawn++ % WORDS_PER_CALL];
    for (int i = 0; i < LANES; i++)
        outcomes[i] = alias_pick(&unit->any, words[i]);
    int64_t first = draws->sites_drawn;
    draws->sites_drawn += unit->sites;
    for (int i = 0; first <= draws->last_first_rare && i < LANES; i++) {
        if (draws->first_rare[i] >= draws->sites_drawn)
            outcomes[i] = (uint16_t)unit->plain;
        else if (draws->first_rare[i] >= first)
            outcomes[i] = alias_pick(&unit->not_plain, words[i]);
    }
}
