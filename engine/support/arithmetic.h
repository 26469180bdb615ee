/* Small things that C lacks. */
#ifndef FIRN_ARITHMETIC_H
#define FIRN_ARITHMETIC_H

#include <stddef.h>

/* These evaluate an argument twice. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

static inline size_t divide_up(size_t count, size_t part) {
    return (count + part - 1) / part;
}

static inline size_t round_up(size_t count, size_t multiple) {
    return divide_up(count, multiple) * multiple;
}

static inline int count_bits(unsigned bits) {
    return __builtin_popcount(bits);
}

static inline size_t common_divisor(size_t a, size_t b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

#endif
