/* Picks the kernel. Unlike variant.c, this is built to run on any processor. */
#include <stdlib.h>
#include <string.h>

#include "kernel/kernel.h"
#include "support/arithmetic.h"

static const char *const NAMES[] = {"generic", "avx2", "avx512"};
enum { RANKS = sizeof NAMES / sizeof *NAMES, UNKNOWN = -1 };

#ifdef FIRN_HAS_X86_KERNELS
static const Kernel *const KERNELS[RANKS] = {&kernel_generic, &kernel_avx2, &kernel_avx512};

static int best_rank(void) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return 0;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 2 : 1;
}
#else
static const Kernel *const KERNELS[RANKS] = {&kernel_generic};

static int best_rank(void) {
    return 0;
}
#endif

static int settled_rank = UNKNOWN;

static int wanted_rank(void) {
    const char *name = getenv("FIRN_KERNEL");
    if (!name || !*name)
        return best_rank();
    for (int rank = 0; rank < RANKS; rank++)
        if (!strcmp(name, NAMES[rank]))
            return rank;
    return UNKNOWN;
}

const char *kernel_problem(void) {
    int rank = wanted_rank();
    if (rank == UNKNOWN)
        return "FIRN_KERNEL must be generic, avx2 or avx512";
    return rank > best_rank() ? "FIRN_KERNEL must name a kernel that this processor can run" : NULL;
}

int kernel_rank(void) {
    return settled_rank != UNKNOWN ? settled_rank : kernel_problem() ? 0 : wanted_rank();
}

void kernel_lower_to(int rank) {
    settled_rank = MIN(rank, kernel_rank());
}

const Kernel *kernel_in_use(void) {
    int rank = kernel_rank();
    return rank == UNKNOWN || kernel_problem() ? NULL : KERNELS[rank];
}

const char *firn_kernel(void) {
    const Kernel *kernel = kernel_in_use();
    return kernel ? kernel->name : NULL;
}
