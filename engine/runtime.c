#include "firn.h"

#include <omp.h>

#include "sweep/sharing.h"

static int chosen_threads;

const char *firn_version(void) {
    return FIRN_VERSION;
}

const char *engine_fingerprint(void) {
    return FIRN_FINGERPRINT;
}

void firn_set_threads(int count) {
    chosen_threads = count > 0 ? count : 0;
}

int firn_threads(void) {
    return chosen_threads > 0 ? chosen_threads : omp_get_max_threads();
}
