#include "methods/quenched/tally.h"

#include <float.h>
#include <math.h>

#include "support/arithmetic.h"

#define CORRECTION(q) (QUANTITIES + (q))
#define OWN_PAIRS(q)                                                                               \
    {q, q}, {q, CORRECTION(q)}, {                                                                  \
        CORRECTION(q), CORRECTION(q)                                                               \
    }

enum { SQUARE, CROSS, CORRECTION_SQUARE, PAIRS_EACH };

static const int PAIRED[PAIRS][2] = {
    OWN_PAIRS(ENERGY),
    OWN_PAIRS(ENTROPY),
    OWN_PAIRS(MOMENT),
    OWN_PAIRS(HEAT),
    OWN_PAIRS(MOMENT_VARIANCE),
    {ENERGY, ENTROPY},
    {ENERGY, CORRECTION(ENTROPY)},
    {CORRECTION(ENERGY), ENTROPY},
    {CORRECTION(ENERGY), CORRECTION(ENTROPY)},
};

/* Fewer samples in a half say too little to choose a proportion. */
enum { FEWEST_TO_FIT = 8 };

enum { MANY_RARE_PAIRS = 1000 };

size_t tally_size(bool with_jackknife) {
    return sizeof(Tally) / sizeof(double) + (with_jackknife ? JACKKNIFE_GROUPS * READINGS : 0);
}

void accumulator_add(Accumulator *accumulator, const Lanes readings[READINGS], int count) {
    Lanes deviations[READINGS];
    for (int r = 0; r < READINGS; r++) {
        if (accumulator->count.lane[0] == 0)
            accumulator->origin[r] = readings[r].lane[0];
        for (int i = 0; i < LANES; i++)
            deviations[r].lane[i] = readings[r].lane[i] - accumulator->origin[r];
        for (int i = count; i < LANES; i++)
            deviations[r].lane[i] = 0;
        for (int i = 0; i < LANES; i++)
            accumulator->sums[r].lane[i] += deviations[r].lane[i];
    }
    for (int p = 0; p < PAIRS; p++)
        for (int i = 0; i < LANES; i++)
            accumulator->products[p].lane[i] +=
                deviations[PAIRED[p][0]].lane[i] * deviations[PAIRED[p][1]].lane[i];
    for (int i = 0; i < count; i++)
        accumulator->count.lane[i]++;
}

static double sum_of_half(const Lanes *lanes, int parity) {
    double total = 0;
    for (int i = parity; i < LANES; i += 2)
        total += lanes->lane[i];
    return total;
}

void accumulator_finish(const Accumulator *accumulator, Tally *tally) {
    for (int parity = 0; parity < 2; parity++) {
        Half *half = &tally->halves[parity];
        half->count = sum_of_half(&accumulator->count, parity);
        double shifts[READINGS];
        for (int r = 0; r < READINGS; r++) {
            shifts[r] = sum_of_half(&accumulator->sums[r], parity) / MAX(half->count, 1);
            half->means[r] = accumulator->origin[r] + shifts[r];
        }
        for (int p = 0; p < PAIRS; p++)
            half->products[p] = sum_of_half(&accumulator->products[p], parity) -
                                half->count * shifts[PAIRED[p][0]] * shifts[PAIRED[p][1]];
    }
}

/* Chan, Golub and LeVeque's pairwise update. */
static void merge_half(Half *half, const Half *more) {
    double share = more->count / MAX(half->count + more->count, 1), gaps[READINGS];
    for (int r = 0; r < READINGS; r++) {
        gaps[r] = more->means[r] - half->means[r];
        half->means[r] += share * gaps[r];
    }
    for (int p = 0; p < PAIRS; p++)
        half->products[p] +=
            more->products[p] + half->count * share * gaps[PAIRED[p][0]] * gaps[PAIRED[p][1]];
    half->count += more->count;
}

void tally_merge(Tally *tally, const Tally *more, bool with_jackknife) {
    tally->unit = more->unit;
    for (int parity = 0; parity < 2; parity++)
        merge_half(&tally->halves[parity], &more->halves[parity]);
    for (int r = 0; r < READINGS; r++) {
        tally->plain[r] += more->plain[r];
        for (int group = 0; with_jackknife && group < JACKKNIFE_GROUPS; group++)
            tally->groups[group][r] += more->groups[group][r];
    }
}

static double total_count(const Tally *tally) {
    return tally->halves[0].count + tally->halves[1].count;
}

/* Twice the best proportion still does no harm, and reaches 1 wherever the full correction helps.
 */
static double proportion_from(const Half *half, size_t q) {
    const double *products = half->products + PAIRS_EACH * q;
    if (half->count < FEWEST_TO_FIT || products[CORRECTION_SQUARE] <= 0)
        return 1;
    return fmax(0, fmin(1, -2 * products[CROSS] / products[CORRECTION_SQUARE]));
}

/* Until many pairs of rare sites have been seen, the whole correction can leave nothing, and the
 * error looks like 0. So a part of the plain scatter stays: about what one unseen pattern would
 * add, which acts only through a site that is averaged over. */
static double largest_proportion(const Tally *tally, const Ensemble *ensemble) {
    double count = total_count(tally);
    bool has_seen_many = count * ensemble_rare_pairs(ensemble) >= MANY_RARE_PAIRS;
    return has_seen_many ? 1 : 1 - ensemble->rare_chance / sqrt(count);
}

static double corrected(const double readings[READINGS], const double *proportions, int q) {
    return readings[q] + proportions[q] * readings[CORRECTION(q)];
}

/* The mean quantities per spin, without `group` unless that is -1. */
static void mean_quantities(const Tally *tally, const Ensemble *ensemble, const Row *row,
                            const Estimate *estimate, int group, double means[QUANTITIES]) {
    double count = total_count(tally);
    double in_group = group < 0 ? 0 : ceil((count - group) / JACKKNIFE_GROUPS);
    for (int q = 0; q < QUANTITIES; q++) {
        double drawn = 0, plain = 0;
        for (int parity = 0; parity < 2; parity++) {
            const Half *half = &tally->halves[parity];
            drawn += half->count / count * corrected(half->means, estimate->proportions[parity], q);
            plain +=
                half->count / count * corrected(tally->plain, estimate->proportions[parity], q);
        }
        if (group >= 0)
            drawn += (in_group * drawn -
                      corrected(tally->groups[group], estimate->proportions[group % 2], q)) /
                     (count - in_group);
        means[q] = (ensemble->drawn_chance * drawn + ensemble->plain_chance * plain) / row->spins;
    }
    means[ENERGY] *= tally->unit;
}

/* The standard error per spin of the sum of the quantities, each times its factor. */
static double error_of(const Tally *tally, const Ensemble *ensemble, const Row *row,
                       const Estimate *estimate, const double factors[QUANTITIES]) {
    double squares = 0, means[2] = {0}, count = total_count(tally);
    for (int parity = 0; parity < 2; parity++) {
        const Half *half = &tally->halves[parity];
        double weights[READINGS];
        for (int q = 0; q < QUANTITIES; q++) {
            weights[q] = factors[q];
            weights[CORRECTION(q)] = factors[q] * estimate->proportions[parity][q];
            means[parity] += factors[q] * corrected(half->means, estimate->proportions[parity], q);
        }
        for (int p = 0; p < PAIRS; p++)
            squares += (PAIRED[p][0] == PAIRED[p][1] ? 1 : 2) * weights[PAIRED[p][0]] *
                       weights[PAIRED[p][1]] * half->products[p];
        /* The halves estimate the same mean only with the plain lattice included. */
        for (int q = 0; q < QUANTITIES; q++)
            means[parity] += ensemble->plain_chance / ensemble->drawn_chance *
                             weights[CORRECTION(q)] * tally->plain[CORRECTION(q)];
    }
    double gap = means[0] - means[1];
    squares += tally->halves[0].count * tally->halves[1].count / count * gap * gap;
    return ensemble->drawn_chance * sqrt(MAX(squares, 0) / (count * (count - 1))) / row->spins;
}

static void set_errors(const Tally *tally, const Ensemble *ensemble, const Row *row,
                       Estimate *estimate) {
    static const FirnObservable NAMED[QUANTITIES] = {FIRN_E, FIRN_S, FIRN_M, FIRN_CV, FIRN_DELTA_F};
    double *errors = estimate->errors, *values = estimate->values;
    for (int q = 0; q < QUANTITIES; q++) {
        double factors[QUANTITIES] = {0};
        factors[q] = 1;
        errors[NAMED[q]] = error_of(tally, ensemble, row, estimate, factors);
    }
    errors[FIRN_E] *= tally->unit;
    double scale = MAX(tally->unit, row->T); /* keeps the squares in range */
    double free_energy[QUANTITIES] = {[ENERGY] = tally->unit / scale, [ENTROPY] = -row->T / scale};
    errors[FIRN_F] = scale * error_of(tally, ensemble, row, estimate, free_energy);
    errors[FIRN_CHI] = row->T > 0 ? errors[FIRN_DELTA_F] / row->T : 0;

    /* What is zero within rounding scatters by rounding alone, and more samples would not help. */
    const double rounding = 64 * DBL_EPSILON;
    for (int i = 0; i < FIRN_OBSERVABLES; i++)
        if (values[i] == 0 || !(errors[i] > DBL_EPSILON * fabs(values[i])))
            errors[i] = 0;
    if (fabs(values[FIRN_M]) < rounding && errors[FIRN_M] < rounding)
        errors[FIRN_M] = 0;
    if (values[FIRN_DELTA_F] < rounding * rounding)
        errors[FIRN_DELTA_F] = errors[FIRN_CHI] = 0;
}

Estimate tally_estimate(const Tally *tally, const Ensemble *ensemble, const Row *row) {
    Estimate estimate;
    for (int parity = 0; parity < 2; parity++)
        for (int q = 0; q < QUANTITIES; q++)
            estimate.proportions[parity][q] = fmin(proportion_from(&tally->halves[!parity], q),
                                                   largest_proportion(tally, ensemble));
    double means[QUANTITIES];
    mean_quantities(tally, ensemble, row, &estimate, -1, means);
    /* A correction that takes a variance or the entropy below 0 is all noise. */
    for (int q = 0; q < QUANTITIES; q++)
        if (means[q] < 0 && q != ENERGY && q != MOMENT)
            estimate.proportions[0][q] = estimate.proportions[1][q] = 0;
    mean_quantities(tally, ensemble, row, &estimate, -1, means);
    observe(row, means, estimate.values);
    set_errors(tally, ensemble, row, &estimate);
    return estimate;
}

void tally_leave_out(const Tally *tally, const Ensemble *ensemble, const Row *row,
                     const Estimate *estimate, int group, double values[FIRN_OBSERVABLES]) {
    double means[QUANTITIES];
    mean_quantities(tally, ensemble, row, estimate, group, means);
    observe(row, means, values);
    for (int i = 0; i < FIRN_OBSERVABLES; i++)
        if (estimate->errors[i] == 0)
            values[i] = estimate->values[i];
}
