/* Boltzmann averages over an ion's spectrum, and Weiss' molecular field.
 *
 * With m(b) the moment in the field b, the molecular field asks for M = m(B + lambda M). As m never
 * falls, lambda < 0 has one solution. For lambda > 0 the free energy has a minimum wherever the
 * excess M - m turns positive; each is bracketed on a grid, and found by Newton's method. */
#include "methods/ion/crystal.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "support/arithmetic.h"

typedef struct {
    Equilibrium at; /* in a fixed field */
    double drift;   /* T dm/dT */
    double curie;   /* T dm/db, over the Bohr magneton */
} Averages;

/* Van Vleck's part of `curie`. */
static double mixing(const Spectrum *spectrum, const double *chances, int occupied, double beta) {
    double sum = 0;
    for (int i = 1; i < spectrum->states; i++)
        for (int j = 0; j < MIN(i, occupied); j++) {
            double gap = (spectrum->energies[i] - spectrum->energies[j]) * beta;
            sum += spectrum->strengths[i][j] *
                   (gap < 3e-5 ? chances[j] + chances[i] : 2 * (chances[j] - chances[i]) / gap);
        }
    return sum;
}

/* S and Cv are sums of terms of one sign, so that small ones keep their digits. */
static Averages average(const Spectrum *spectrum, double T, Detail detail) {
    double beta = MIN(1 / T, DBL_MAX), x[MOST_STATES] = {0}, chances[MOST_STATES] = {1};
    double excited = 0, mean = 0, highest = 700;
    int n = 1;
    for (; n < spectrum->states; n++) {
        x[n] = T == 0 && spectrum->energies[n] > 0 ? INFINITY : spectrum->energies[n] * beta;
        if (x[n] > highest)
            break;
        if (x[n] >= 1e-3) /* the levels far above this one add only rounding */
            highest = MIN(highest, x[n] + 60);
        excited += chances[n] = exp(-x[n]);
        mean += chances[n] * x[n];
    }
    double log_Z = log1p(excited), share = 1 / (1 + excited);
    mean *= share;
    Averages found = {.at = {.of = {[ION_S] = log_Z + mean}, .F = spectrum->lowest - T * log_Z}};
    double *of = found.at.of;
    for (int i = 0; i < n; i++) {
        chances[i] *= share;
        of[ION_CV] += chances[i] * (x[i] - mean) * (x[i] - mean);
        of[ION_M] += detail >= MOMENTS ? chances[i] * spectrum->moments[i] : 0;
    }
    if (detail < TRANSITIONS)
        return found;
    found.curie = mixing(spectrum, chances, n, beta);
    for (int i = 0; i < n; i++) {
        double deviation = spectrum->moments[i] - of[ION_M];
        found.drift += chances[i] * deviation * (x[i] - mean);
        found.curie += chances[i] * deviation * deviation;
    }
    return found;
}

static double saturation(const Crystal *crystal) {
    return fabs(crystal->hamiltonian->g) * crystal->hamiltonian->J;
}

/* Without a field, a moment that symmetry forbids is exactly 0. */
static Averages average_in(const Crystal *crystal, const Spectrum *spectrum, double field, double T,
                           Detail detail) {
    Averages found = average(spectrum, T, detail);
    if (field == 0 && (crystal->hamiltonian->is_reversible ||
                       fabs(found.at.of[ION_M]) < 1e-12 * saturation(crystal)))
        found.at.of[ION_M] = found.drift = 0;
    return found;
}

void crystal_begin(Crystal *crystal, const Hamiltonian *hamiltonian, double field, double lambda) {
    crystal->hamiltonian = hamiltonian;
    crystal->field = field;
    double energy = fabs(lambda) * saturation(crystal) * saturation(crystal);
    crystal->lambda = energy < 1e-250 ? 0 : lambda; /* or its products would underflow */
    /* At T = 0 the moment is a staircase, on whose risers M has no solution. */
    double strongest = fabs(field) + fabs(lambda) * saturation(crystal);
    if (crystal->lambda != 0)
        crystal->coldest = MAX(1e-10 * energy_scale(hamiltonian, strongest), DBL_MIN);
}

void crystal_turn(Crystal *crystal, const double direction[3], bool with_moment) {
    memcpy(crystal->direction, direction, sizeof crystal->direction);
    memset(crystal->is_known, 0, sizeof crystal->is_known);
    crystal->with_moment = with_moment;
}

typedef struct {
    Crystal *crystal;
    double T, field;
    Equilibrium best;
} Search;

/* A trial value of M. */
typedef struct {
    int node;
    double M, excess;
    Averages averages;
} Trial;

/* Of the excess. */
static double slope_at(const Search *search, const Trial *trial) {
    return 1 - search->crystal->lambda * BOHR_MAGNETON * trial->averages.curie / search->T;
}

/* The grid reaches just past saturation, where the excess has a clear sign. */
static Trial try_node(const Search *search, int node, Detail detail) {
    Crystal *crystal = search->crystal;
    double M = 1.01 * saturation(crystal) * node / CELLS;
    double field = search->field + crystal->lambda * M;
    Spectrum *spectrum = &crystal->spectra[CELLS + node];
    if (!crystal->is_known[CELLS + node])
        diagonalise(crystal->hamiltonian, crystal->direction, field, TRANSITIONS, spectrum);
    crystal->is_known[CELLS + node] = true;
    Averages averages = average_in(crystal, spectrum, field, search->T, detail);
    double excess = M - averages.at.of[ION_M];
    bool is_at_most_0 = node == 0 && crystal->hamiltonian->is_reversible;
    return (Trial){node, M, is_at_most_0 ? MIN(excess, 0) : excess, averages};
}

static Trial try_moment(const Search *search, double M) {
    const Crystal *crystal = search->crystal;
    double field = search->field + crystal->lambda * M;
    Spectrum spectrum;
    diagonalise(crystal->hamiltonian, crystal->direction, field, TRANSITIONS, &spectrum);
    Averages averages = average_in(crystal, &spectrum, field, search->T, TRANSITIONS);
    return (Trial){.M = M, .excess = M - averages.at.of[ION_M], .averages = averages};
}

/* Solutions come by falling M, so a tie goes to the greater. */
static void consider(Search *search, const Trial *trial, double M) {
    double coupling = search->crystal->lambda * BOHR_MAGNETON, drift = trial->averages.drift;
    Equilibrium found = trial->averages.at;
    found.of[ION_M] = M;
    found.F += coupling * trial->M * trial->M / 2;
    if (drift != 0)
        found.of[ION_CV] += coupling * drift * drift / (search->T * slope_at(search, trial));
    found.of[ION_CV] = MAX(0, found.of[ION_CV]);
    if (!(found.F >= search->best.F - 16 * DBL_EPSILON * fabs(found.F)))
        search->best = found;
}

/* The root of Hermite's cubic through both ends, as a share of the way; the middle if it is wild.
 */
static double first_guess(const Search *search, const Trial *low, const Trial *high) {
    double width = high->M - low->M, rise = high->excess - low->excess;
    double first = slope_at(search, low) * width, last = slope_at(search, high) * width;
    double second = 3 * rise - 2 * first - last, third = first + last - 2 * rise;
    double t = -low->excess / rise;
    for (int i = 0; i < 3; i++)
        t -= (low->excess + t * (first + t * (second + t * third))) /
             (first + t * (2 * second + 3 * t * third));
    return t > 0 && t <= 1 ? t : 0.5;
}

static void solve_in_cell(Search *search, int node) {
    Trial low = try_node(search, node, TRANSITIONS), high = try_node(search, node + 1, TRANSITIONS);
    bool is_at_node = low.excess == 0 && slope_at(search, &low) >= 0;
    if (is_at_node)
        consider(search, &low, low.M);
    if (is_at_node || high.excess <= 0)
        return;
    /* Enough that neither M nor any E / T is off by more than 1e-10 of its scale. */
    double most = saturation(search->crystal), below = low.M, above = high.M, last = INFINITY;
    double enough =
        1e-10 * MIN(most, search->T / fabs(search->crystal->lambda * BOHR_MAGNETON * most));
    double M = below + (above - below) * first_guess(search, &low, &high);
    for (int i = 0;; i++) {
        Trial trial = try_moment(search, M);
        *(trial.excess < 0 ? &below : &above) = M;
        double slope = slope_at(search, &trial), step = -trial.excess / slope;
        bool is_done = slope > 0 && fabs(step) <= MAX(enough, 2 * DBL_EPSILON * fabs(M));
        if (is_done || above - below <= 2 * DBL_EPSILON * fabs(M) || i == 200) {
            consider(search, &trial, is_done ? M + step : M);
            return;
        }
        if (!(M + step > below && M + step < above && fabs(step) < 0.75 * last))
            step = (below + above) / 2 - M;
        last = fabs(step);
        M += step;
    }
}

/* Halves a range of the grid, unless it can hold no solution. */
static void search_between(Search *search, const Trial *low, const Trial *high) {
    bool turns = low->excess <= 0 && high->excess > 0;
    bool may_turn = search->crystal->lambda > 0 && low->M - low->excess <= high->M &&
                    high->M - high->excess >= low->M;
    if (!turns && !may_turn)
        return;
    if (high->node - low->node > 1) {
        Trial middle = try_node(search, (low->node + high->node) / 2, MOMENTS);
        search_between(search, &middle, high);
        search_between(search, low, &middle);
    } else if (turns || low->excess == 0) {
        solve_in_cell(search, low->node);
    }
}

/* Under time reversal the best M has the field's sign, so only one side is searched. */
static Equilibrium self_consistent(Crystal *crystal, double T) {
    bool is_reversible = crystal->hamiltonian->is_reversible;
    double sign = is_reversible && crystal->field < 0 ? -1 : 1;
    Search search = {crystal, MAX(T, crystal->coldest), sign * crystal->field,
                     .best = {{NAN, NAN, NAN}, INFINITY}};
    Trial low = try_node(&search, is_reversible ? 0 : -CELLS, MOMENTS);
    Trial high = try_node(&search, CELLS, MOMENTS);
    search_between(&search, &low, &high);
    search.best.of[ION_M] *= sign;
    if (T < crystal->coldest)
        search.best.of[ION_CV] = 0;
    return search.best;
}

Equilibrium equilibrium_at(Crystal *crystal, double T) {
    if (crystal->lambda != 0)
        return self_consistent(crystal, T);
    Detail detail = crystal->with_moment ? MOMENTS : ENERGIES;
    if (!crystal->is_known[0])
        diagonalise(crystal->hamiltonian, crystal->direction, crystal->field, detail,
                    crystal->spectra);
    crystal->is_known[0] = true;
    return average_in(crystal, crystal->spectra, crystal->field, T, detail).at;
}
