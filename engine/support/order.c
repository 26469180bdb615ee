#include "support/order.h"

#include <stdlib.h>

typedef struct {
    double key;
    int position;
} Keyed;

static int compare(const void *first, const void *second) {
    const Keyed *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->position - b->position;
}

const int *rising_order(Scope *scope, int count, const double *keys) {
    Keyed *keyed = NEW(scope, count, Keyed);
    for (int i = 0; i < count; i++)
        keyed[i] = (Keyed){keys[i], i};
    qsort(keyed, count, sizeof *keyed, compare);
    int *order = NEW(scope, count, int);
    for (int i = 0; i < count; i++)
        order[i] = keyed[i].position;
    return order;
}
