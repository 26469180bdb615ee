#include "methods/quenched/anchors.h"

#include <math.h>

#include "support/arithmetic.h"
#include "support/order.h"

/* In ln T. A cubic roughly follows a two-level peak across the widest gap, and to about 1 % across
 * the finest. */
static const double WIDEST_GAP = 1.1, FINEST_GAP = 0.4;

/* A curve by rising temperature. */
typedef struct {
    int count;
    const int *order;
    double *logs;
    int *anchors, anchor_count;
} Curve;

static Stencil lagrange(const Curve *curve, int at, const int *anchors, int count) {
    Stencil stencil = {.count = count};
    const double *logs = curve->logs;
    for (int i = 0; i < count; i++) {
        stencil.anchors[i] = curve->order[anchors[i]];
        stencil.weights[i] = 1;
        for (int j = 0; j < count; j++)
            if (j != i)
                stencil.weights[i] *=
                    (logs[at] - logs[anchors[j]]) / (logs[anchors[i]] - logs[anchors[j]]);
    }
    return stencil;
}

/* Uneven anchors give large weights, which would magnify their errors. */
static bool is_stable(const Stencil *stencil) {
    double total = 0;
    for (int i = 0; i < stencil->count; i++)
        total += fabs(stencil->weights[i]);
    return total < 2;
}

/* For a point in the gap that follows an anchor. */
static Stencil stencil_in(const Curve *curve, int gap, int at) {
    for (int count = MIN(STENCIL, curve->anchor_count); count >= 2; count--) {
        int lowest = MAX(0, MIN(gap + 1 - count / 2, curve->anchor_count - count));
        Stencil stencil = lagrange(curve, at, curve->anchors + lowest, count);
        if (is_stable(&stencil))
            return stencil;
    }
    return (Stencil){0};
}

/* Gives each point between anchors its stencil, and adds the next tier. */
static void halve_gaps(Curve *curve, int tier, int *next, Stencil *stencils) {
    const double *logs = curve->logs;
    int count = 0;
    for (int gap = 0; gap + 1 < curve->anchor_count; gap++) {
        int low = curve->anchors[gap], high = curve->anchors[gap + 1], best = low;
        double width = logs[high] - logs[low], middle = logs[low] + width / 2;
        for (int at = low + 1; at < high; at++) {
            Stencil *stencil = &stencils[curve->order[at]];
            *stencil = width < WIDEST_GAP ? stencil_in(curve, gap, at) : (Stencil){0};
            stencil->tier = tier;
            if (logs[at] < logs[high] && fabs(logs[at] - middle) < fabs(logs[best] - middle))
                best = at;
        }
        next[count++] = low;
        if (best > low && width > FINEST_GAP)
            next[count++] = best;
    }
    next[count++] = curve->count - 1;
    curve->anchors = next;
    curve->anchor_count = count;
}

const Stencil *stencils_new(Scope *scope, int count, const double *temperatures) {
    Stencil *stencils = NEW(scope, count, Stencil);
    Curve curve = {count, rising_order(scope, count, temperatures), NEW(scope, count, double),
                   NEW(scope, 2, int), 2};
    for (int at = 0; at < count; at++) {
        curve.logs[at] = log(temperatures[curve.order[at]]);
        curve.anchors[0] += temperatures[curve.order[at]] == 0;
    }
    curve.anchors[1] = count - 1;
    for (int tier = 1, known = 0; curve.anchors[0] < count - 1 && known < curve.anchor_count;
         tier++) {
        known = curve.anchor_count;
        halve_gaps(&curve, tier, NEW(scope, 2L * known, int), stencils);
    }
    return stencils;
}
