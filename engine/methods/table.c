#include "methods/table.h"

/* One line a method: the name of its declaration. */
// clang-format off
#define EACH_METHOD(entry) \
    entry(method_none) \
    entry(method_fixed) \
    entry(method_replica) \
    entry(method_quenched) \
    entry(method_flow) \
    entry(method_phase) \
    entry(method_pyrochlore) \
    entry(method_kagome) \
    entry(method_ion) \
    /* a new one goes last */
// clang-format on

#define DECLARED(method) extern const Method method;
#define LISTED(method) &(method),

EACH_METHOD(DECLARED)
const Method *const METHODS[] = {EACH_METHOD(LISTED) NULL};
