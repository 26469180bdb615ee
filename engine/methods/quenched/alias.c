/* GSL's gsl_ran_discrete does the same, but draws from its own generators only. */
#include "methods/quenched/alias.h"

#include <math.h>

Alias alias_new(Scope *scope, const double *chances, int count, int left_out) {
    Alias alias = {(uint32_t)count, NEW(scope, count, Bin)};
    double total = 0, *fill = NEW(scope, count, double);
    for (int i = 0; i < count; i++)
        total += fill[i] = i == left_out ? 0 : chances[i];

    /* One list holds the underfull bins at its start, and the others at its end. */
    int *list = NEW(scope, count, int), underfull = 0, overfull = count;
    for (int i = 0; i < count; i++) {
        fill[i] = total > 0 ? fill[i] / total * count : 1;
        list[fill[i] < 1 ? underfull++ : --overfull] = i;
        alias.bins[i] = (Bin){.choices = {i, i}};
    }
    while (underfull > 0 && overfull < count) {
        int taker = list[--underfull], giver = list[overfull];
        alias.bins[taker] = (Bin){(uint32_t)ldexp(fill[taker], 32), {taker, giver}};
        fill[giver] -= 1 - fill[taker];
        if (fill[giver] < 1) {
            overfull++;
            list[underfull++] = giver;
        }
    }
    return alias;
}
