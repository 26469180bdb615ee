/* Nested adaptive quadrature over the part of the sphere that symmetry leaves: over z = cos(theta)
 * outside, and over the azimuth on each ring.
 *
 * Both integrands are even and periodic in their angle, so equal steps of it converge
 * geometrically. The steps are halved until the last terms of the samples' cosine series are small.
 * What is still rough then, such as the narrow band where an Ising doublet's gap closes, is
 * bisected into panels with the rule of Clenshaw and Curtis, which is a cosine series too.
 *
 * Each function stops by itself. Near its threshold it takes a blend of the coarser and the finer
 * result, so that an average has no jumps for a fit to stumble on. */
#include "methods/ion/powder.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "support/arithmetic.h"

enum { ORDERS = 6, MOST_STEPS = 1 << ORDERS, TAIL = 3 };

static const double PI = 3.14159265358979323846;

/* A tail of F / T that may hide a peak. */
static const double ROUGH_F = 0.02;

/* A blend begins at this share of the error allowed. */
static const double BLEND_FROM = 0.7;

typedef enum { POLAR, AZIMUTHAL, PANEL, SHAPES } Shape;

/* The orders of the rules that are tried on a range, before it is bisected. */
static const int FIRST[SHAPES] = {2, 1, 3}, LAST[SHAPES] = {ORDERS, 5, 4};

/* The samples' weights in the mean, and in the last terms of the series. */
typedef struct {
    double mean[MOST_STEPS + 1], tail[TAIL][MOST_STEPS + 1];
} Rule;

typedef struct {
    Powder *powder;
    void (*sample)(Powder *powder, double x, const Selection *selection, Reading *readings);
    Reading *samples; /* [MOST_STEPS + 1][functions] */
    Reading *total;
} Integral;

struct Powder {
    const Escape *escape;
    size_t functions;
    double tolerance;
    Grain grain;
    void *context;
    Rule rules[SHAPES][ORDERS + 1]; /* with 2^order steps */
    Integral polar, azimuthal;
    Reading *image;

    Symmetry symmetry;
    double z; /* of the ring in hand */
};

/* The functions that are not settled yet, and the share of each that is still to be found. */
typedef struct {
    Selection selection;
    double shares[MOST_FUNCTIONS];
} Open;

/* Where an angle from 0 to pi falls in the range of x from 0 to 1. */
static double node_at(Shape shape, double angle) {
    return shape == POLAR ? cos(angle / 2) : shape == AZIMUTHAL ? angle / PI : (1 - cos(angle)) / 2;
}

/* The mean of cos(k angle) over x. */
static double mean_of_term(Shape shape, int k) {
    if (shape == POLAR)
        return 1.0 / (1 - 4 * k * k);
    return shape == AZIMUTHAL ? k == 0 : k % 2 ? 0 : 1.0 / (1 - k * k);
}

static void make_rule(Rule *rule, Shape shape, int steps) {
    double cosines[2 * MOST_STEPS];
    for (int i = 0; i < 2 * steps; i++)
        cosines[i] = cos(PI * i / steps);
    for (int k = 0; k <= steps; k++) {
        double mean = mean_of_term(shape, k), scale = (k == 0 || k == steps ? 1.0 : 2.0) / steps;
        for (int j = 0; j <= steps; j++) {
            double weight =
                scale * cosines[j * k & (2 * steps - 1)] / (j == 0 || j == steps ? 2 : 1);
            rule->mean[j] += mean * weight;
            if (steps - k < TAIL && 2 * k >= steps + (steps > 2))
                rule->tail[steps - k][j] = weight;
        }
    }
}

/* One function's samples, weighted and summed. */
static Reading weigh(const Integral *integral, int which, int order, const double *weights) {
    size_t stride = (MOST_STEPS >> order) * integral->powder->functions;
    Reading sum = {0};
    for (int j = 0; j <= 1 << order; j++)
        for (int c = 0; c < CHANNELS; c++)
            sum.of[c] += weights[j] * integral->samples[j * stride + which].of[c];
    return sum;
}

/* The size of the last terms of the series. */
static Reading tail_of(const Integral *integral, int which, Shape shape, int order) {
    Reading size = {0};
    for (int k = 0; k < TAIL; k++) {
        Reading term = weigh(integral, which, order, integral->powder->rules[shape][order].tail[k]);
        for (int c = 0; c < CHANNELS; c++)
            size.of[c] += term.of[c] * term.of[c];
    }
    for (int c = 0; c < CHANNELS; c++)
        size.of[c] = sqrt(size.of[c]);
    return size;
}

/* The error lies in terms beyond the tail, so it is smaller as far as the series is seen to fall.
 * The factors were tuned on random ions. */
static double error_from(double tail, double earlier_tail) {
    double fall = 4 * tail / (earlier_tail + DBL_MIN);
    return tail * MIN(MAX(fall * fall, 0.25), 2);
}

/* The share of a result that is left to a finer rule. A narrow panel may err as much as one of
 * width 1/8, so that bisection ends at a jump. */
static double doubt(const Integral *integral, int which, Shape shape, int order, double width) {
    Reading tail = tail_of(integral, which, shape, order);
    Reading earlier = tail_of(integral, which, shape, order - 1);
    double allowed = integral->powder->tolerance * MAX(1, 1 / (8 * width));
    double excess = MIN(tail.of[WITNESS_F] / ROUGH_F, 1 / allowed);
    for (int c = 0; c < WITNESS_F; c++)
        excess = fmax(excess, error_from(tail.of[c], earlier.of[c]) / allowed);
    double t = (excess - BLEND_FROM) / (1 - BLEND_FROM);
    return t >= 1 ? 1 : t > 0 ? t * t * (3 - 2 * t) : 0;
}

/* Adds what a rule settles to the total, and leaves the rest open. */
static void settle(const Integral *integral, Shape shape, int order, double width, Open *open) {
    const Rule *rule = &integral->powder->rules[shape][order];
    int kept = 0;
    for (int i = 0; i < open->selection.count; i++) {
        uint16_t which = open->selection.which[i];
        double left = doubt(integral, which, shape, order, width);
        Reading mean = weigh(integral, which, order, rule->mean);
        for (int c = 0; c < CHANNELS; c++)
            integral->total[which].of[c] += width * open->shares[i] * (1 - left) * mean.of[c];
        open->selection.which[kept] = which;
        open->shares[kept] = open->shares[i] * left;
        kept += left > 0;
    }
    open->selection.count = kept;
}

static void refine(const Integral *integral, Shape shape, double from, double width,
                   const Open *given) {
    Powder *powder = integral->powder;
    Open open;
    open.selection = given->selection;
    memcpy(open.shares, given->shares, given->selection.count * sizeof *open.shares);
    for (int order = FIRST[shape]; order <= LAST[shape]; order++) {
        int spacing = MOST_STEPS >> order, is_later = order > FIRST[shape];
        for (int j = is_later * spacing; j <= MOST_STEPS; j += spacing << is_later) {
            if (is_interrupted(powder->escape))
                return;
            integral->sample(powder, from + width * node_at(shape, PI * j / MOST_STEPS),
                             &open.selection, integral->samples + j * powder->functions);
        }
        settle(integral, shape, order, width, &open);
        if (open.selection.count == 0)
            return;
    }
    refine(integral, PANEL, from, width / 2, &open);
    refine(integral, PANEL, from + width / 2, width / 2, &open);
}

static void integrate(Integral *integral, Shape shape, const Selection *selection, Reading *means) {
    Open open;
    open.selection = *selection;
    for (int i = 0; i < selection->count; i++) {
        open.shares[i] = 1;
        means[selection->which[i]] = (Reading){0};
    }
    integral->total = means;
    refine(integral, shape, 0, 1, &open);
}

/* The mean over a direction and its images under those reflections that are no symmetry, which
 * makes the integrands even. */
static void sample_azimuth(Powder *powder, double x, const Selection *selection,
                           Reading *readings) {
    const Symmetry *symmetry = &powder->symmetry;
    int sides = symmetry->has_mirror || !symmetry->fold ? 1 : 2;
    int images = symmetry->has_inversion ? sides : 2 * sides;
    double z = powder->z, radius = sqrt((1 - z) * (1 + z));
    for (int image = 0; image < images; image++) {
        double azimuth = symmetry->mirror + (image % sides ? -x : x) * PI / MAX(symmetry->fold, 1);
        double direction[3] = {radius * cos(azimuth), radius * sin(azimuth),
                               image < sides ? z : -z};
        powder->grain(powder->context, direction, selection, image ? powder->image : readings);
        for (int i = 0; i < selection->count && image; i++)
            for (int c = 0; c < CHANNELS; c++) {
                double *mean = &readings[selection->which[i]].of[c];
                *mean += (powder->image[selection->which[i]].of[c] - *mean) / (image + 1);
            }
    }
}

static void sample_ring(Powder *powder, double z, const Selection *selection, Reading *readings) {
    powder->z = z;
    if (powder->symmetry.fold && z < 1)
        integrate(&powder->azimuthal, AZIMUTHAL, selection, readings);
    else
        sample_azimuth(powder, 0, selection, readings);
}

Powder *powder_new(Scope *scope, int functions, double tolerance, Grain grain, void *context) {
    Powder *powder = NEW(scope, 1, Powder);
    powder->escape = scope->escape;
    powder->functions = functions;
    powder->tolerance = tolerance;
    powder->grain = grain;
    powder->context = context;
    for (int shape = 0; shape < SHAPES; shape++)
        for (int order = 1; order <= ORDERS; order++)
            make_rule(&powder->rules[shape][order], shape, 1 << order);
    size_t samples = (MOST_STEPS + 1) * powder->functions;
    powder->polar = (Integral){powder, sample_ring, NEW(scope, samples, Reading), NULL};
    powder->azimuthal = (Integral){powder, sample_azimuth, NEW(scope, samples, Reading), NULL};
    powder->image = NEW(scope, functions, Reading);
    return powder;
}

void powder_average(Powder *powder, Symmetry symmetry, const Selection *selection,
                    Reading *averages) {
    powder->symmetry = symmetry;
    integrate(&powder->polar, POLAR, selection, averages);
}
