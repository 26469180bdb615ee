#include <time.h>

#include "cluster/ranks.h"

enum { POLLS_AWAKE = 100, NANOSECONDS_MORE_EACH_POLL = 5000, MOST_POLLS_COUNTED = 300 };

void pause_after(int *idle_polls) {
    if (*idle_polls < MOST_POLLS_COUNTED)
        ++*idle_polls;
    long nanoseconds = (long)(*idle_polls - POLLS_AWAKE) * NANOSECONDS_MORE_EACH_POLL;
    if (nanoseconds > 0)
        nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}
