#include "decimal.h"

#include <dragonbox/dragonbox.h>
#include <fast_float/fast_float.h>
#include <limits>

uint64_t decimal_shortest(double value, int *exponent) {
    const auto decimal = jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
    *exponent = decimal.exponent;
    return decimal.significand;
}

double decimal_parse(const char *start, const char *end) {
    double value = std::numeric_limits<double>::quiet_NaN();
    const bool whole = fast_float::from_chars(start, end, value).ptr == end;
    return whole ? value : std::numeric_limits<double>::quiet_NaN();
}
