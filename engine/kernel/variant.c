/* Built once for each instruction set, with KERNEL and KERNEL_NAME defined. */
#include "kernel/mixes.h"
#include "kernel/planes.h"
#include "kernel/strips.h"

const Kernel KERNEL = {
    .name = KERNEL_NAME,
    .run = run,
    .find_chances = find_chances,
    .emit = emit,
    .emit_by_lane = emit_by_lane,
    .weigh = weigh,
    .accumulate = accumulate,
    .gather = gather,
    .scatter = scatter,
    .multiply = multiply,
    .convolve = convolve,
    .strip_add = strip_add,
    .strip_multiply = strip_multiply,
    .strip_series = strip_series,
    .strip_mix = strip_mix,
    .summarise = summarise,
};
