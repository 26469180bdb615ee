/* The Boltzmann weights of two alternatives, and the entropy of the choice. A part of variant.c.
 *
 * This is where the time goes, so it does not call a library's exp and log, as docs/performance.md
 * explains. Its arguments need no special cases, and plain series reach rounding on them. */
#ifndef FIRN_CHOICE_H
#define FIRN_CHOICE_H

#include "kernel/vector.h"

typedef struct {
    Vector first, second; /* the weights; each keeps its digits however small it is */
    Vector entropy;
} Choice;

enum { MOST_CHOICES = 64 }; /* at once */

static const double LN_2 = 0.69314718055994531, SQRT_2 = 1.4142135623730951;

/* Even and odd powers apart, which halves the chain of dependent operations. */
INLINED Vector polynomial(Vector x, const double *coefficients, int even_count) {
    Vector square = x * x;
    Vector even = broadcast(coefficients[even_count - 2]);
    Vector odd = broadcast(coefficients[even_count - 1]);
    UNROLLED for (int i = even_count - 4; i >= 0; i -= 2) {
        even = even * square + coefficients[i];
        odd = odd * square + coefficients[i + 1];
    }
    return even + x * odd;
}

typedef struct {
    Vector of_two, excess; /* 2^n, and exp(r) - 1 */
} Power;

/* exp(-t) for t from 0 to 700, as 2^n exp(r) with |r| <= ln(2) / 2. */
INLINED Power power_of_decay(Vector t) {
    static const double INVERSE_FACTORIALS[] = {
        1. / 2,     1. / 6,      1. / 24,      1. / 120,      1. / 720,       1. / 5040,
        1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800};
    /* Adding this rounds to a whole number, and leaves a double's biased exponent in the low bits.
     */
    const double ROUNDER = 0x1.8p52 + 1023;
    /* Two parts of ln(2), the first so short that n times it is exact. */
    const double HIGH = 0x1.62e42feep-1, LOW = 0x1.a39ef35793c76p-33;
    Vector rounded = ROUNDER - t * (1 / LN_2), n = rounded - ROUNDER;
    Vector r = (-t - n * HIGH) - n * LOW, power = (Vector)((Bits)rounded << 52);
    return (Power){power, r + r * r * polynomial(r, INVERSE_FACTORIALS, 12)};
}

/* exp(-t) for t >= 0. Below 1e-304 it is 0. */
INLINED Vector decay(Vector t) {
    Power power = power_of_decay(t);
    return or_zero(t < 700, power.of_two + power.of_two * power.excess);
}

/* A lead is ln(second's weight / first's weight). Each loop's passes are independent, so the
 * processor overlaps them. */
INLINED void make_choices(int count, const Vector *leads, Choice *choices) {
    /* ln(1 + odds) = 2 atanh(u), plus ln(2) where the sum was halved to keep |u| below 0.172. */
    static const double TWICE_ATANH[] = {2,       2. / 3,  2. / 5,  2. / 7,  2. / 9,
                                         2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19};
    Vector odds[MOST_CHOICES], u[MOST_CHOICES];
    for (int i = 0; i < count; i++)
        odds[i] = decay(magnitude(leads[i]));
    for (int i = 0; i < count; i++) {
        Vector halved = or_zero(odds[i] > SQRT_2 - 1, broadcast(1));
        u[i] = (odds[i] - halved) / (odds[i] + 2 + halved);
        choices[i].entropy = halved * LN_2;
    }
    for (int i = 0; i < count; i++) {
        Vector likelier = 1 / (1 + odds[i]), other = odds[i] * likelier;
        choices[i].entropy += u[i] * polynomial(u[i] * u[i], TWICE_ATANH, 10);
        choices[i].entropy += other * magnitude(leads[i]);
        choices[i].first = choose(leads[i] > 0, other, likelier);
        choices[i].second = choose(leads[i] > 0, likelier, other);
    }
}

#endif
