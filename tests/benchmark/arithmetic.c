/* Prints the processor's peak rate of arithmetic, on all threads, and how many operations the
 * kernel does for the replica surface. A fused multiply-add counts as two. */
#include <omp.h>
#include <stdio.h>

#include "kernel/kernel.h"
#include "kernel/vector.h"

enum { CHAINS = 12, REPEATS = 20, PASSES = 10000000 };

/* Counted in mixes.h and choice.h, without the sums. */
enum { OPERATIONS_IN_A_MIX = 92 };

static volatile double unknown = 0.5;

static void multiply_and_add(void) {
    Vector sums[CHAINS], factor = broadcast(unknown);
    UNROLLED for (int i = 0; i < CHAINS; i++) {
        sums[i] = broadcast(unknown);
    }
    for (int pass = 0; pass < PASSES; pass++) {
        UNROLLED for (int i = 0; i < CHAINS; i++) {
            sums[i] = sums[i] * factor + factor;
        }
    }
    UNROLLED for (int i = 0; i < CHAINS; i++) {
        volatile Vector used = sums[i];
        (void)used;
    }
}

static double peak_rate(void) {
    double best = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = omp_get_wtime();
#pragma omp parallel
        multiply_and_add();
        double operations = 2.0 * CHAINS * WIDTH * PASSES * omp_get_max_threads();
        double rate = operations / (omp_get_wtime() - start);
        best = MAX(best, rate);
    }
    return best;
}

/* A kernel that counts the work that it hands to the real one. */
static const Kernel *real;
static double operations;

static void count_run(const Circuit *circuit, const Conditions *conditions, int level,
                      Entry *registers) {
    real->run(circuit, conditions, level, registers);
    for (const Mix *mix = circuit->mixes; mix < circuit->mixes + circuit->mix_count; mix++)
        operations +=
            LANES * (OPERATIONS_IN_A_MIX + QUANTITIES * (mix->first.count + mix->second.count));
}

static void count_weigh(const Form *forms, int count, const Conditions *conditions,
                        const Entry *registers, Planes entries) {
    real->weigh(forms, count, conditions, registers, entries);
    for (int i = 0; i < count; i++)
        operations += 2 * LANES * (QUANTITIES * forms[i].register_count + 2 * forms[i].term_count);
}

static void count_multiply(const Tile *tile, int slots, Planes source, const Planes targets[2]) {
    real->multiply(tile, slots, source, targets);
    for (int row = 0; row < TILE; row++)
        operations += 2 * slots * QUANTITIES * (tile->spans[row].last - tile->spans[row].first + 1);
}

static void count_convolve(const Lanes *weights, int shifts, int count, Planes source,
                           Planes target) {
    real->convolve(weights, shifts, count, source, target);
    operations += 2 * LANES * shifts * count;
}

/* The linker puts this in place of `kernel_in_use`. */
const Kernel *__real_kernel_in_use(void); // NOLINT(bugprone-reserved-identifier)
const Kernel *__wrap_kernel_in_use(void); // NOLINT(bugprone-reserved-identifier)

const Kernel *__wrap_kernel_in_use(void) {
    static Kernel counter;
    real = __real_kernel_in_use();
    counter = *real;
    counter.run = count_run;
    counter.weigh = count_weigh;
    counter.multiply = count_multiply;
    counter.convolve = count_convolve;
    return &counter;
}

static double operations_of_surface(void) {
    enum { TEMPERATURES = 512, DILUTIONS = 50 };
    const double one = 1, h = 0.3, level = 6;
    double T[TEMPERATURES], x[DILUTIONS];
    for (int i = 0; i < TEMPERATURES; i++)
        T[i] = 0.05 + 1.95 * i / (TEMPERATURES - 1);
    for (int i = 0; i < DILUTIONS; i++)
        x[i] = 0.02 * i;
    FirnSweep surface = {.cell = firn_tetrahedral,
                         .dilution = {.method = FIRN_REPLICA},
                         .T = {TEMPERATURES, T},
                         .h = {1, &h},
                         .x = {DILUTIONS, x},
                         .couplings = {{1, &one}},
                         .level = {1, &level}};
    firn_set_threads(1);
    firn_sweep(&surface, &(FirnResults){0}, NULL);
    return operations;
}

int main(void) {
    printf("%g %g\n", peak_rate(), operations_of_surface());
}
