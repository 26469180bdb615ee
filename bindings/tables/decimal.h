/* Exact conversions between doubles and decimal digits, whatever the locale. */
#ifndef FIRN_DECIMAL_H
#define FIRN_DECIMAL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The fewest digits that read back as `value`, which is finite and above 0, when they are
   multiplied by ten to the `exponent`. */
uint64_t decimal_shortest(double value, int *exponent);

/* The double nearest to text such as "-1.5e3"; NaN unless all of the text is a number. */
double decimal_parse(const char *start, const char *end);

#ifdef __cplusplus
}
#endif

#endif
