/* Built once for each instruction set, with KERNEL and KERNEL_NAME defined. */
#include "kernel/mixes.h"
#include "kernel/planes.h"

const Kernel KERNEL = {
    .name = KERNEL_NAME,
    .run = run,
    .emit = emit,
    .emit_by_lane = emit_by_lane,
    .weigh = weigh,
    .accumulate = accumulate,
    .gather = gather,
    .scatter = scatter,
    .multiply = multiply,
    .convolve = convolve,
};
