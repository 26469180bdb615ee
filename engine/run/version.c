#include "run/run.h"

const char *firn_version(void) {
    return FIRN_VERSION;
}

const char *engine_fingerprint(void) {
    return FIRN_FINGERPRINT;
}
