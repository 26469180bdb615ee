#include "methods/quenched/estimate.h"

#include <float.h>
#include <math.h>

/* Fewer groups in a half say too little to choose a proportion. */
enum { FEWEST_TO_FIT = 8 };

/* A variance is infinite once it runs away in this share of the replicates, or its rises surely
 * shrink by less than this share. */
static const double LEAST_RUNAWAYS = 0.25, LEAST_SHRINK = 0.01;

void tally_add(Tally *tally, double factor, const Tally *more) {
    tally->unit = MAX(tally->unit, more->unit);
    for (int g = 0; g < MOST_GROUPS; g++)
        sums_add(&tally->groups[g], factor, &more->groups[g]);
}

void mean_add(Mean *mean, double factor, const Mean *more) {
    mean->value += factor * more->value;
    for (int g = 0; g < MOST_GROUPS; g++)
        mean->residuals[g] += factor * more->residuals[g];
}

/* Near a level crossing the control can add scatter. Each half of the groups chooses its proportion
 * for the other, which adds no bias. Twice the best one still does no harm, and reaches 1 wherever
 * the full control helps. */
static double proportion_from(const Tally *tally, int groups, int parity, Quantity q) {
    Sums half = {0};
    double cross = 0, square = 0, scale = DBL_MIN;
    for (int g = parity; g < groups; g += 2) {
        sums_add(&half, 1, &tally->groups[g]);
        scale = MAX(scale, fabs(tally->groups[g].controls[q]));
    }
    for (int g = parity; g < groups; g += 2) {
        Sums group = tally->groups[g];
        sums_add(&group, -group.weight / half.weight, &half);
        double control = group.controls[q] / scale;
        cross += control * group.readings[q] / scale;
        square += control * control;
    }
    return groups < 2 * FEWEST_TO_FIT || !(square > 0) ? 1 : fmax(0, fmin(1, -2 * cross / square));
}

static Mean controlled_mean(const Tally *tally, int groups, int q, const double proportions[2],
                            double scale) {
    double totals[MOST_GROUPS], total = 0, weight = 0;
    for (int g = 0; g < groups; g++) {
        const Sums *group = &tally->groups[g];
        total += totals[g] =
            group->readings[q] + (q < QUANTITIES ? proportions[g % 2] * group->controls[q] : 0);
        weight += group->weight;
    }
    Mean mean = {.value = total / weight * scale};
    scale *= sqrt(groups / (groups - 1.0));
    for (int g = 0; g < groups; g++)
        mean.residuals[g] = (totals[g] - tally->groups[g].weight / weight * total) / weight * scale;
    return mean;
}

static int groups_in(const Tally *tally) {
    int groups = 0;
    while (groups < MOST_GROUPS && tally->groups[groups].weight > 0)
        groups++;
    return groups;
}

Mean mean_of(const Tally *tally, Quantity q, const Row *row, bool is_difference) {
    int groups = groups_in(tally);
    double scale = (q == ENERGY ? tally->unit : 1) / row->spins;
    double proportions[2] = {proportion_from(tally, groups, 1, q),
                             proportion_from(tally, groups, 0, q)};
    Mean mean = controlled_mean(tally, groups, q, proportions, scale);
    if (q == ENERGY || q == MOMENT || is_difference)
        return mean;
    /* A control that takes a variance or the entropy below 0 is all noise. Nor may it alone make
     * chi infinite. */
    Mean plain = controlled_mean(tally, groups, q, (double[2]){0}, scale);
    return mean.value < 0 || (q == MOMENT_VARIANCE && row->T == 0 && plain.value == 0) ? plain
                                                                                       : mean;
}

typedef struct {
    double plain, widening;
} Scatter;

/* Where k rare events make the scatter, a run that met too few has a low value and a low error. The
 * skewness is then about 1/sqrt(k). The widening was chosen on hard cases: it doubles the error for
 * 4 events, hardly acts from 25 on, and stays below three times the true scatter. */
static Scatter scatter_of(const Mean *mean) {
    double largest = DBL_MIN, squares = 0, cubes = 0;
    for (int g = 0; g < MOST_GROUPS; g++)
        largest = MAX(largest, fabs(mean->residuals[g]));
    for (int g = 0; g < MOST_GROUPS; g++) {
        double residual = mean->residuals[g] / largest;
        squares += residual * residual;
        cubes += residual * residual * residual;
    }
    double skewness = squares > 0 ? fabs(cubes) / (squares * sqrt(squares)) : 0;
    return (Scatter){largest * sqrt(squares), fmin(1 + 8 * pow(skewness, 3), 2.6)};
}

double error_of(const Mean *mean) {
    Scatter scatter = scatter_of(mean);
    return scatter.plain * scatter.widening;
}

/* Aitken's extrapolation. While it is open whether the rises shrink, the tail has an error of about
 * its own size, and a tolerance goes on until that is decided. */
Mean tail_of(const Tally *tally, const Row *row, const Mean *variance) {
    const double no_control[2] = {0};
    int groups = groups_in(tally);
    if (controlled_mean(tally, groups, RUNAWAY, no_control, 1).value >= LEAST_RUNAWAYS)
        return (Mean){.value = INFINITY};
    Mean earlier = controlled_mean(tally, groups, EARLIER_RISE, no_control, 1 / row->spins);
    Mean last = controlled_mean(tally, groups, LAST_RISE, no_control, 1 / row->spins);
    double size = fabs(last.value), sign = last.value > 0 ? 1 : -1;
    if (!(size > 4 * error_of(&last) + 1e-12 * variance->value) || sign * earlier.value <= 0)
        return (Mean){0};
    Mean shrink = {0}, tail = {0};
    mean_add(&shrink, sign, &earlier);
    mean_add(&shrink, -sign, &last);
    double doubt = 3 * error_of(&shrink), by = MAX(shrink.value, doubt);
    if (shrink.value + doubt < LEAST_SHRINK * size)
        return (Mean){.value = sign > 0 ? INFINITY : 0};
    mean_add(&tail, 2 * size / by, &last);
    mean_add(&tail, -sign * (size / by) * (size / by), &shrink);
    tail.value = last.value * size / by;
    return fabs(tail.value) > error_of(variance) / 100 ? tail : (Mean){0};
}

double error_in(const Mean means[QUANTITIES], FirnObservable observable, const Row *row) {
    static const Quantity MAIN[FIRN_OBSERVABLES] = {[FIRN_F] = ENERGY,
                                                    [FIRN_E] = ENERGY,
                                                    [FIRN_S] = ENTROPY,
                                                    [FIRN_CV] = HEAT,
                                                    [FIRN_M] = MOMENT,
                                                    [FIRN_CHI] = MOMENT_VARIANCE,
                                                    [FIRN_DELTA_F] = MOMENT_VARIANCE};
    Mean mean = means[MAIN[observable]];
    if (observable == FIRN_F)
        mean_add(&mean, -row->T, &means[ENTROPY]);
    if (observable == FIRN_CHI)
        return row->T > 0 ? error_of(&mean) / row->T : 0;
    return error_of(&mean);
}

Estimate estimate_from(const Mean means[QUANTITIES], const Row *row) {
    Estimate estimate;
    double quantities[QUANTITIES];
    for (int q = 0; q < QUANTITIES; q++)
        quantities[q] = means[q].value;
    observe(row, quantities, estimate.values);
    for (int i = 0; i < FIRN_OBSERVABLES; i++) {
        double error = error_in(means, i, row), size = fabs(estimate.values[i]);
        estimate.errors[i] = size > 0 && error > DBL_EPSILON * size ? error : 0;
    }
    return estimate;
}

bool is_rounding(const Estimate *estimate, FirnObservable observable) {
    const double rounding = 64 * DBL_EPSILON;
    if (observable == FIRN_M)
        return MAX(fabs(estimate->values[FIRN_M]), estimate->errors[FIRN_M]) < rounding;
    return observable >= FIRN_CHI && estimate->values[FIRN_DELTA_F] < rounding * rounding;
}

double jackknife_factor(const Mean *mean, int groups) {
    return scatter_of(mean).widening * sqrt(groups / (groups - 1.0));
}

void leave_out(const Mean means[QUANTITIES], const Row *row, int groups,
               double values[][FIRN_OBSERVABLES]) {
    Estimate whole = estimate_from(means, row);
    double factors[QUANTITIES], quantities[QUANTITIES];
    for (int q = 0; q < QUANTITIES; q++)
        factors[q] = jackknife_factor(&means[q], groups);
    for (int g = 0; g < groups; g++) {
        for (int q = 0; q < QUANTITIES; q++)
            quantities[q] = means[q].value - factors[q] * means[q].residuals[g];
        observe(row, quantities, values[g]);
        for (int i = 0; i < FIRN_OBSERVABLES; i++)
            if (whole.errors[i] == 0)
                values[g][i] = whole.values[i];
    }
}
