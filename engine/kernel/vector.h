/* The widest vector of the instruction set being built for, and what C's operators lack on it. */
#ifndef FIRN_VECTOR_H
#define FIRN_VECTOR_H

#include <math.h>
#include <stdint.h>

#if defined(__AVX512F__)
#define WIDTH 8
#define LIBMVEC(name) _ZGVeN8v_##name
#define LOW_HALVES 0, 8, 1, 9, 2, 10, 3, 11
#define HIGH_HALVES 4, 12, 5, 13, 6, 14, 7, 15
#elif defined(__AVX2__)
#define WIDTH 4
#define LIBMVEC(name) _ZGVdN4v_##name
#define LOW_HALVES 0, 4, 1, 5
#define HIGH_HALVES 2, 6, 3, 7
#else
#define WIDTH 2
#define LIBMVEC(name) _ZGVbN2v_##name
#define LOW_HALVES 0, 2
#define HIGH_HALVES 1, 3
#endif

/* Loops over a few vectors must unroll, or the vectors do not stay in registers. */
#define UNROLLED _Pragma("GCC unroll 16")
#define INLINED static inline __attribute__((always_inline))

typedef double Vector __attribute__((vector_size(WIDTH * sizeof(double))));
typedef int64_t Mask __attribute__((vector_size(WIDTH * sizeof(double))));
typedef double Unaligned
    __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));

INLINED Vector load(const double *from) {
    return *(const Unaligned *)from;
}

INLINED void store(double *to, Vector value) {
    *(Unaligned *)to = value;
}

INLINED Vector broadcast(double value) {
    return value - (Vector){0};
}

INLINED Vector choose(Mask condition, Vector if_true, Vector if_false) {
    return (Vector)((condition & (Mask)if_true) | (~condition & (Mask)if_false));
}

INLINED Vector magnitude(Vector value) {
    return (Vector)((Mask)value & INT64_MAX);
}

#ifdef __clang__
#define INTERLEAVE(a, b, halves) __builtin_shufflevector(a, b, halves)
#else
#define INTERLEAVE(a, b, halves) __builtin_shuffle(a, b, (Mask){halves})
#endif

/* Each pass interleaves the first half of the rows with the second. */
INLINED void transpose(Vector rows[WIDTH]) {
    UNROLLED for (int pass = 1; pass < WIDTH; pass *= 2) {
        Vector next[WIDTH];
        UNROLLED for (int i = 0; i < WIDTH; i += 2) {
            next[i] = INTERLEAVE(rows[i / 2], rows[(i + WIDTH) / 2], LOW_HALVES);
            next[i + 1] = INTERLEAVE(rows[i / 2], rows[(i + WIDTH) / 2], HIGH_HALVES);
        }
        UNROLLED for (int i = 0; i < WIDTH; i++) rows[i] = next[i];
    }
}

#ifdef FIRN_HAS_LIBMVEC
/* glibc declares these only under -ffast-math, so they go by their names in the vector ABI. */
#define QUOTED(name) #name
#define SYMBOL(name) __asm__(QUOTED(name))
Vector vector_exp(Vector value) SYMBOL(LIBMVEC(exp));
Vector vector_log(Vector value) SYMBOL(LIBMVEC(log));
#else
INLINED Vector vector_exp(Vector value) {
    for (int i = 0; i < WIDTH; i++)
        value[i] = exp(value[i]);
    return value;
}

INLINED Vector vector_log(Vector value) {
    for (int i = 0; i < WIDTH; i++)
        value[i] = log(value[i]);
    return value;
}
#endif

#endif
