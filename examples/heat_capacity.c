/* The engine without Lua: cc heat_capacity.c $(pkg-config --cflags --libs firn) */
#include <firn.h>
#include <stdio.h>

int main(void) {
    const double T[] = {0.25, 0.5, 1, 2}, x = 0.3, J = 1, level = 6;
    double Cv[4];
    FirnSweep sweep = {.cell = firn_tetrahedral, .dilution = {.method = FIRN_REPLICA}};
    sweep.T = (FirnAxis){4, T};
    sweep.x = (FirnAxis){1, &x};
    sweep.couplings[0] = (FirnAxis){1, &J};
    sweep.level = (FirnAxis){1, &level};
    FirnResults results = {.values = {[FIRN_CV] = Cv}};
    if (firn_sweep(&sweep, &results, NULL) != FIRN_OK) {
        fprintf(stderr, "%s\n", results.problem ? results.problem : "not enough memory");
        return 1;
    }
    for (int i = 0; i < 4; i++)
        printf("T = %-4g  Cv = %.8f\n", T[i], Cv[i]);
}
