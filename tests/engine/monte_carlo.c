/* Heat-bath Monte Carlo on diluted pyrochlore and kagome lattices, against the expansion. Each
 * lattice's energy is taken less that of its simplices alone. This removes most of the scatter
 * between lattices, and leaves just what the expansion adds to Pauling's estimate. */
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

#include "check.h"
#include "methods/table.h"
#include "sweep/sweep.h"

enum { CELLS = 729, LATTICES = 24, WARM_UP = 100, SWEEPS = 1200 };
static const double T = 0.8;

/* Site `corner` of a cell lies in that cell's upward simplex, and in a neighbour's downward one. */
typedef struct {
    int spin, up, down;
} Site;

static double lone_energy(int spins) {
    double z = 0, sum = 0;
    for (unsigned state = 0; state < 1U << spins; state++) {
        int m = 2 * __builtin_popcount(state) - spins;
        double energy = (m * m - spins) / 2.0;
        z += exp(-energy / T);
        sum += energy * exp(-energy / T);
    }
    return sum / z;
}

/* Per spin. The lattice is periodic, with `side` cells along each of its corners − 1 directions. */
static double excess_energy(gsl_rng *random, int corners, int side, double x) {
    Site sites[4 * CELLS];
    int spins = 0, moments[2 * CELLS] = {0}, counts[2 * CELLS] = {0};
    for (int cell = 0; cell < CELLS; cell++)
        for (int corner = 0, step = 0; corner < corners; corner++, step = step ? step * side : 1) {
            bool wraps = step && cell / step % side == side - 1;
            Site site = {1, cell, CELLS + cell + (wraps ? step - step * side : step)};
            if (gsl_rng_uniform(random) < x)
                continue;
            sites[spins++] = site;
            counts[site.up]++;
            counts[site.down]++;
        }
    memcpy(moments, counts, sizeof moments);

    double chance_up[13], sum = 0;
    for (int field = -6; field <= 6; field++)
        chance_up[field + 6] = 1 / (1 + exp(2 * field / T));
    for (int sweep = -WARM_UP; sweep < SWEEPS; sweep++) {
        for (Site *site = sites; site < sites + spins; site++) {
            int field = moments[site->up] + moments[site->down] - 2 * site->spin;
            int change = 2 * (gsl_rng_uniform(random) < chance_up[field + 6]) - 1 - site->spin;
            site->spin += change;
            moments[site->up] += change;
            moments[site->down] += change;
        }
        int twice_energy = -2 * spins;
        for (int simplex = 0; simplex < 2 * CELLS; simplex++)
            twice_energy += moments[simplex] * moments[simplex];
        sum += sweep >= 0 ? twice_energy / 2.0 / SWEEPS : 0;
    }
    for (int simplex = 0; simplex < 2 * CELLS; simplex++)
        sum -= lone_energy(counts[simplex]);
    return sum / spins;
}

static double expansion_energy(const char *name, double x) {
    const Method *const *method = METHODS;
    while (strcmp((*method)->name, name) != 0)
        method++;
    double energy = NAN;
    Request request = request_new(*method, (LatticeCell){0});
    for (Argument *argument = request.arguments; argument->parameter; argument++)
        if (argument->parameter == &AXIS_T || !strcmp(argument->parameter->name, "x"))
            *argument =
                (Argument){argument->parameter, 1, argument->parameter == &AXIS_T ? &T : &x};
    request.results = &(Results){.values = {[FIRN_E] = &energy}};
    CHECK(!sweep_problem(&request) && sweep_run(&request, NULL, NULL, NULL) == FIRN_OK);
    return energy;
}

static void compare(gsl_rng *random, const char *name, int corners, int side, double x) {
    double expected = expansion_energy(name, x), found[LATTICES];
    for (int spins = 0; spins <= corners; spins++)
        expected -= gsl_ran_binomial_pdf(spins, 1 - x, corners) * lone_energy(spins) * 2 /
                    (corners * (1 - x));
    for (int i = 0; i < LATTICES; i++)
        found[i] = excess_energy(random, corners, side, x);
    double mean = gsl_stats_mean(found, 1, LATTICES);
    double error = gsl_stats_sd(found, 1, LATTICES) / sqrt(LATTICES);
    printf("%s: %.6f ± %.6f, and by the expansion %.6f\n", name, mean, error, expected);
    CHECK(fabs(mean - expected) < 3 * error);
    CHECK(fabs(expected) > 6 * error); /* so Pauling's estimate would fail */
}

int main(void) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    compare(random, "pyrochlore", 4, 9, 0.1);
    compare(random, "kagome", 3, 27, 0.3);
    gsl_rng_free(random);
    return failures != 0;
}
