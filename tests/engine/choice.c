/* The kernel's own exp and log, against the C library's in long double. */
#include <float.h>
#include <math.h>

#include "check.h"
#include "kernel/choice.h"

static bool is_close(double value, long double exact) {
    return fabsl(value - exact) <= 4 * DBL_EPSILON * exact;
}

static Choice choice_for(double lead) {
    Vector leads = broadcast(lead);
    Choice choice;
    make_choices(1, &leads, &choice);
    return choice;
}

static void check_lead(double lead) {
    Choice ahead = choice_for(lead), behind = choice_for(-lead);
    long double odds = expl(-lead), other = odds / (1 + odds);
    CHECK(is_close(ahead.first[0], other) && is_close(ahead.second[0], 1 / (1 + odds)));
    CHECK(is_close(ahead.entropy[0], log1pl(odds) + other * lead));
    CHECK(behind.first[0] == ahead.second[0] && behind.entropy[0] == ahead.entropy[0]);
}

int main(void) {
    for (int i = 0; i < 699000; i++)
        check_lead(i * 1e-3);
    for (int power = -1000; power < 0; power++)
        check_lead(ldexp(1.3, power));
    for (int power = 10; power < 1000; power++) {
        Choice sure = choice_for(ldexp(1, power));
        CHECK(sure.first[0] == 0 && sure.second[0] == 1 && sure.entropy[0] == 0);
    }
    return failures != 0;
}
