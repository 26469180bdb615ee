/* The widest vector of the instruction set being built for, and what C's operators lack on it. */
#ifndef FIRN_VECTOR_H
#define FIRN_VECTOR_H

#include <stdint.h>

#ifndef WIDTH
#if defined(__AVX512F__)
#define WIDTH 8
#elif defined(__AVX2__)
#define WIDTH 4
#else
#define WIDTH 2
#endif
#endif

/* Loops over a few vectors must unroll, or the vectors do not stay in registers. */
#define UNROLLED _Pragma("GCC unroll 16")
#define INLINED static inline __attribute__((always_inline))

typedef double Vector __attribute__((vector_size(WIDTH * sizeof(double))));
typedef int64_t Mask __attribute__((vector_size(WIDTH * sizeof(double))));
typedef uint64_t Bits __attribute__((vector_size(WIDTH * sizeof(double))));
typedef double Unaligned
    __attribute__((vector_size(WIDTH * sizeof(double)), aligned(sizeof(double)), may_alias));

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

INLINED Vector or_zero(Mask condition, Vector if_true) {
    return (Vector)(condition & (Mask)if_true);
}

INLINED Vector magnitude(Vector value) {
    return (Vector)((Mask)value & INT64_MAX);
}

/* Picks from the elements of a, then b. */
INLINED Vector shuffle(Vector a, Vector b, Mask picks) {
#ifdef __clang__
    Vector result;
    UNROLLED for (int i = 0; i < WIDTH; i++) {
        result[i] = picks[i] < WIDTH ? a[picks[i]] : b[picks[i] - WIDTH];
    }
    return result;
#else
    return __builtin_shuffle(a, b, picks);
#endif
}

/* Swaps the off-diagonal halves of ever larger squares. */
INLINED void transpose(Vector rows[WIDTH]) {
    UNROLLED for (int half = 1; half < WIDTH; half *= 2) {
        Mask upper = {0};
        UNROLLED for (int i = 0; i < WIDTH; i++) {
            upper[i] = i & half ? WIDTH + i - half : i;
        }
        UNROLLED for (int i = 0; i < WIDTH; i++) {
            if (i & half)
                continue;
            Vector a = rows[i], b = rows[i + half];
            rows[i] = shuffle(a, b, upper);
            rows[i + half] = shuffle(a, b, upper + half);
        }
    }
}

#endif
