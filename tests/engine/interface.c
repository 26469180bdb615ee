/* The sweeps and steps of firn.h, as a C program sees them. */
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "firn.h"

enum { POINTS = 2000 };

static const double ONE = 1, THIRD = 1.0 / 3, SIX = 6;
static double temperatures[POINTS], entropies[POINTS];

static FirnSweep tetrahedron(void) {
    return (FirnSweep){.cell = firn_tetrahedral,
                       .T = {POINTS, temperatures},
                       .couplings = {{1, &ONE}},
                       .level = {1, &ONE}};
}

static FirnStatus run(FirnSweep sweep, const FirnWatch *watch) {
    return firn_sweep(&sweep, &(FirnResults){.values = {[FIRN_S] = entropies}}, watch);
}

static bool is_refused(FirnSweep sweep, const char *fragment) {
    FirnResults results = {0};
    return firn_sweep(&sweep, &results, NULL) == FIRN_INVALID && strstr(results.problem, fragment);
}

#define CHECK_REFUSED(change, fragment)                                                            \
    do {                                                                                           \
        FirnSweep sweep = tetrahedron();                                                           \
        sweep.change;                                                                              \
        CHECK(is_refused(sweep, fragment));                                                        \
    } while (0)

static void refuses_bad_sweeps(void) {
    static const double NEGATIVE = -1, NOT_A_NUMBER = NAN, HUGE_LEVEL = 31;
    static const FirnCopy STRAY[] = {{0, 2}, {2, 1}, {0, 3}, {3, 4}};
    CHECK(is_refused((FirnSweep){0}, "terminals"));
    CHECK_REFUSED(T = ((FirnAxis){1, &NEGATIVE}), "T must");
    CHECK_REFUSED(h = ((FirnAxis){1, &NOT_A_NUMBER}), "h must");
    CHECK_REFUSED(x = ((FirnAxis){1, &THIRD}), "take x");
    CHECK_REFUSED(level = ((FirnAxis){1, &THIRD}), "whole number");
    CHECK_REFUSED(level = ((FirnAxis){1, &HUGE_LEVEL}), "FIRN_MAX_SIZE");
    CHECK_REFUSED(cell.copies = STRAY, "copy");
    CHECK_REFUSED(dilution.method = FIRN_QUENCHED, "tolerance");
}

static bool gives_up(void *context, double fraction) {
    *(double *)context = fraction;
    return false;
}

static bool always(void *context) {
    return context == NULL;
}

static void stops_when_told(void) {
    double fraction = -1;
    FirnSweep endless = tetrahedron();
    endless.level.values = &SIX;
    endless.x = (FirnAxis){1, &THIRD};
    endless.dilution = (FirnDilution){.method = FIRN_QUENCHED, .samples = UINT64_C(1) << 40};
    CHECK(run(endless, &(FirnWatch){.progress = gives_up, .context = &fraction}) == FIRN_STOPPED);
    CHECK(fraction > 0 && fraction < 1e-6);
    CHECK(run(endless, &(FirnWatch){.interrupted = always}) == FIRN_STOPPED);
    CHECK(firn_steps(&firn_tetrahedral, 2, (double[]){1, 1}, &(FirnDilution){0}, &(FirnSteps){0},
                     &(FirnWatch){.progress = gives_up, .context = &fraction}) == FIRN_STOPPED);
    CHECK(fraction == 1.0 / 16);
}

static void leaves_the_floating_point_mode(void) {
    fesetround(FE_UPWARD);
    CHECK(run(tetrahedron(), NULL) == FIRN_OK);
    volatile double smallest = DBL_MIN, one = 1;
    CHECK(smallest / 4 > 0);
    CHECK(one + smallest > 1);
    fesetround(FE_TONEAREST);
}

static void solves_the_tetrahedron(void) {
    CHECK(run(tetrahedron(), NULL) == FIRN_OK);
    CHECK(fabs(entropies[0] - log(6) / 4) < 1e-15);
    FirnSteps found;
    CHECK(firn_steps(&firn_tetrahedral, 1, (double[]){1, 1}, &(FirnDilution){0}, &found, NULL) ==
          FIRN_OK);
    CHECK(found.count == 2 && found.steps[0].h == 1 && found.steps[1].h == 3);
    free(found.steps);
}

int main(void) {
    for (int i = 0; i < POINTS; i++)
        temperatures[i] = i * 1e-3;
    solves_the_tetrahedron();
    refuses_bad_sweeps();
    stops_when_told();
    leaves_the_floating_point_mode();
    return failures != 0;
}
