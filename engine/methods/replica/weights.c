#include "methods/replica/weights.h"

#include <math.h>

#include "support/arithmetic.h"

/* Tails are cut at this fraction of the peak, but the peak's nearest neighbours are always kept:
 * as x nears 0 or 1, they hold all that depends on x. */
static const double NEGLIGIBLE = 1e-16;
enum { NEIGHBOURS_KEPT = 3 };

static const double GAUSSIAN_CUT = 4; /* standard deviations */

/* With this and STENCIL, the interpolation's error stays near rounding: see docs/method.md. */
static const double NODES_PER_DEVIATION = 5;

static Span normalised(Span span, double *weights) {
    double total = 0;
    for (int k = span.first; k <= span.last; k++)
        total += weights[k];
    double factor = 1 / total;
    for (int k = span.first; k <= span.last; k++)
        weights[k] *= factor;
    return span;
}

/* A distribution with weight(k + 1) / weight(k) = up(k) / down(k), each a product of two lines. */
typedef struct {
    double start, slope;
} Line;

typedef struct {
    Span support;
    int mode;
    Line up[2], down[2];
} Distribution;

static double product_at(const Line lines[2], int k) {
    return (lines[0].start + lines[0].slope * k) * (lines[1].start + lines[1].slope * k);
}

static Span spread_from_mode(const Distribution *law, double *weights) {
    int mode = MAX(law->support.first, MIN(law->mode, law->support.last)), low = mode, high = mode;
    weights[mode] = 1;
    for (;
         high < law->support.last && (high < mode + NEIGHBOURS_KEPT || weights[high] > NEGLIGIBLE);
         high++)
        weights[high + 1] =
            weights[high] * (product_at(law->up, high) / product_at(law->down, high));
    for (; low > law->support.first && (low > mode - NEIGHBOURS_KEPT || weights[low] > NEGLIGIBLE);
         low--)
        weights[low - 1] =
            weights[low] * (product_at(law->down, low - 1) / product_at(law->up, low - 1));
    return normalised((Span){low, high}, weights);
}

Span binomial_weights(int sites, double x, double *weights) {
    Distribution law = {.support = {0, sites},
                        .mode = (int)((sites + 1) * x),
                        .up = {{sites, -1}, {x, 0}},
                        .down = {{1, 1}, {1 - x, 0}}};
    return spread_from_mode(&law, weights);
}

Span hypergeometric_weights(int sites, int part, int vacancies, double *weights) {
    int rest = sites - part;
    Distribution law = {.support = {MAX(0, vacancies - rest), MIN(part, vacancies)},
                        .mode = (int)((vacancies + 1.0) * (part + 1.0) / (sites + 2.0)),
                        .up = {{part, -1}, {vacancies, -1}},
                        .down = {{1, 1}, {rest - vacancies + 1, 1}}};
    return spread_from_mode(&law, weights);
}

Span gaussian_weights(int sites, double x, double *weights) {
    double centre = x * sites + x - 0.5, variance = x * (1 - x) * sites;
    double reach = GAUSSIAN_CUT * sqrt(variance);
    Span span = {(int)MAX(0, ceil(centre - reach)), (int)MIN(sites, floor(centre + reach))};
    if (variance < 1) /* narrower than the step between counts, which it may miss altogether */
        return binomial_weights(sites, x, weights);
    for (int k = span.first; k <= span.last; k++)
        weights[k] = exp(-(k - centre) * (k - centre) / (2 * variance));
    return normalised(span, weights);
}

Nodes nodes_new(Scope *scope, int sites, int copies, int beyond) {
    Nodes nodes = {.at = NEW(scope, sites + beyond + 1, int)};
    for (int k = 0; k < sites;) {
        nodes.at[nodes.count++] = k;
        double deviation = sqrt(k * (1 - (double)k / sites) * (copies - 1));
        k += MAX(1, (int)(deviation / NODES_PER_DEVIATION));
    }
    for (int i = 0; i <= beyond; i++)
        nodes.at[nodes.count + i] = sites + i;
    nodes.count++;
    nodes.barycentric = NEW(scope, (size_t)nodes.count * STENCIL, double);
    return nodes;
}

/* Computed on first use, since one x needs few stencils. */
static const double *barycentric_weights(const Nodes *nodes, Span stencil) {
    double *weights = nodes->barycentric + (size_t)stencil.first * STENCIL;
    if (weights[0] != 0)
        return weights;
    for (int i = stencil.first; i <= stencil.last; i++) {
        double product = 1;
        for (int j = stencil.first; j <= stencil.last; j++)
            product *= j == i ? 1 : nodes->at[i] - nodes->at[j];
        weights[i - stencil.first] = 1 / product;
    }
    return weights;
}

Span interpolation_weights(const Nodes *nodes, int vacancies, double *weights) {
    int below = 0;
    for (int above = nodes->count; above - below > 1;) {
        int middle = (below + above) / 2;
        *(nodes->at[middle] <= vacancies ? &below : &above) = middle;
    }
    if (nodes->at[below] == vacancies || below == nodes->count - 1) {
        below += vacancies - nodes->at[below];
        weights[below] = 1;
        return (Span){below, below};
    }
    int first = MAX(0, MIN(below + 1 - STENCIL / 2, nodes->count - STENCIL));
    Span stencil = {first, MIN(first + STENCIL, nodes->count) - 1};
    const double *barycentric = barycentric_weights(nodes, stencil);
    for (int i = stencil.first; i <= stencil.last; i++)
        weights[i] = barycentric[i - first] / (vacancies - nodes->at[i]);
    return normalised(stencil, weights);
}

Span roughness_weights(const Nodes *nodes, int first, double *weights) {
    Span run = {first, first + STENCIL - 1};
    const double *differences = barycentric_weights(nodes, run);
    double total = 0;
    for (int i = 0; i < STENCIL; i++)
        total += fabs(differences[i]);
    bool has_gaps = nodes->at[run.last] - nodes->at[run.first] >= STENCIL;
    for (int i = 0; i < STENCIL; i++)
        weights[first + i] = has_gaps ? differences[i] / total : 0;
    return run;
}
