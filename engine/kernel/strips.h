/* Decimation in zero field, on strips of couplings K = J / T. A part of variant.c.
 *
 * Results keep their relative precision however weak the couplings are. Beyond STRONG the rules are
 * linear to rounding, so the excess is set aside and nothing underflows. When cold, the couplings
 * are J itself, and all of it is excess. */
#ifndef FIRN_STRIPS_H
#define FIRN_STRIPS_H

#include "kernel/choice.h"
#include "kernel/kernel.h"

static const double STRONG = 20;

#define EACH_VECTOR(i) _Pragma("GCC unroll 2") for (size_t i = 0; (i) < STRIP; (i) += WIDTH)

INLINED Vector lesser(Vector a, Vector b) {
    return choose(a < b, a, b);
}

/* exp(-t) and 1 - exp(-t), for 0 <= t <= 700. */
INLINED void decay_and_rest(Vector t, double *odds, double *rest) {
    Power power = power_of_decay(t);
    store(odds, power.of_two + power.of_two * power.excess);
    store(rest, (1 - power.of_two) - power.of_two * power.excess);
}

/* ln(1 + more / base), as n ln(2) + 2 atanh(u) with |u| < 0.21. The bits of a double are nearly its
 * logarithm, which gives n. */
INLINED Vector log_of_growth(Vector base, Vector more) {
    static const double TWICE_ATANH[] = {2,       2. / 3,  2. / 5,  2. / 7,  2. / 9,  2. / 11,
                                         2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21, 2. / 23};
    Vector whole = base + more;
    Bits n = ((Bits)whole - (Bits)base + (UINT64_C(1) << 51)) >> 52;
    Vector near = (Vector)((Bits)base + (n << 52));
    Vector u = ((base - near) + more) / (whole + near);
    Vector doublings = (Vector)(n | (Bits)broadcast(0x1p52)) - 0x1p52;
    return doublings * LN_2 + u * polynomial(u * u, TWICE_ATANH, 12);
}

static void strip_add(int count, const Multiple *terms, double *target) {
    enum { HELD = 8 }; /* running sums */
    for (size_t at = 0; at < STRIP; at += (size_t)HELD * WIDTH) {
        Vector sums[HELD];
        UNROLLED for (size_t i = 0; i < HELD; i++) {
            sums[i] = load(target + at + i * WIDTH);
        }
        for (const Multiple *term = terms; term < terms + count; term++) {
            UNROLLED for (size_t i = 0; i < HELD; i++) {
                sums[i] += term->factor * load(term->strip + at + i * WIDTH);
            }
        }
        UNROLLED for (size_t i = 0; i < HELD; i++) {
            store(target + at + i * WIDTH, sums[i]);
        }
    }
}

static void strip_multiply(const double *factors, double *target) {
    EACH_VECTOR(i) {
        store(target + i, load(target + i) * load(factors + i));
    }
}

/* With u = exp(-2|K|), 2|K'| = ln(1 + (1 - u1)(1 - u2) / (u1 + u2)). Each loop's passes are
 * independent, so the processor overlaps them. */
static void strip_series(const double *first, const double *second, bool is_cold, double *target) {
    double size[STRIP], odds[2][STRIP], rests[2][STRIP];
    EACH_VECTOR(i) {
        Vector weaker = lesser(magnitude(load(first + i)), magnitude(load(second + i)));
        store(size + i, is_cold ? weaker : or_zero(weaker > STRONG, weaker - STRONG));
    }
    if (!is_cold) {
        for (int side = 0; side < 2; side++) {
            EACH_VECTOR(i) {
                Vector K = magnitude(load((side ? second : first) + i)) - load(size + i);
                decay_and_rest(2 * lesser(K, broadcast(4 * STRONG)), odds[side] + i,
                               rests[side] + i);
            }
        }
        EACH_VECTOR(i) {
            Vector twice = log_of_growth(load(odds[0] + i) + load(odds[1] + i),
                                         load(rests[0] + i) * load(rests[1] + i));
            store(size + i, load(size + i) + 0.5 * twice);
        }
    }
    EACH_VECTOR(i) {
        Mask product_sign = ((Mask)load(first + i) ^ (Mask)load(second + i)) & INT64_MIN;
        store(target + i, load(target + i) - (Vector)((Mask)load(size + i) | product_sign));
    }
}

/* The mean, less ln cosh of half the difference. */
static void strip_mix(const double *first, const double *second, bool is_cold, double *target) {
    double odds[STRIP], rests[STRIP];
    EACH_VECTOR(i) {
        Vector a = load(first + i), b = load(second + i), half = 0.5 * magnitude(a - b);
        Vector weak = is_cold ? broadcast(0) : lesser(half, broadcast(STRONG));
        store(target + i, 0.5 * (a + b) - (half - weak));
        store(odds + i, weak);
    }
    if (is_cold)
        return;
    EACH_VECTOR(i) {
        decay_and_rest(load(odds + i), odds + i, rests + i);
    }
    EACH_VECTOR(i) {
        Vector rest = load(rests + i);
        store(target + i, load(target + i) - log_of_growth(2 * load(odds + i), rest * rest));
    }
}

INLINED double mean_of(Vector sums, size_t count) {
    double total = 0;
    for (int i = 0; i < WIDTH; i++)
        total += sums[i];
    return total / (double)count;
}

/* Moments are taken about the first coupling, so that equal ones have no variance. */
static Summary summarise(const double *couplings, size_t count, double scale) {
    Vector shifts = {0}, squares = {0}, sizes = {0}, strengths = {0}, alignments = {0};
    for (size_t i = 0; i < count; i += WIDTH) {
        Vector K = load(couplings + i), shift = K - couplings[0];
        Vector bounded = K / (scale + magnitude(K));
        shifts += shift;
        squares += shift * shift;
        sizes += magnitude(K);
        strengths += magnitude(bounded);
        alignments += bounded;
    }
    double shift = mean_of(shifts, count);
    return (Summary){couplings[0] + shift, MAX(mean_of(squares, count) - shift * shift, 0),
                     mean_of(sizes, count), mean_of(strengths, count), mean_of(alignments, count)};
}

#endif
