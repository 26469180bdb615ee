#include "run/threads.h"

#include <omp.h>
#include <pthread.h>
#include <sys/resource.h>

#include "firn.h"
#include "support/arithmetic.h"

/* Under a cap on memory, the threads' stacks may take this part of it. */
enum { STACKS_SHARE = 4 };

static int chosen_threads;

void firn_set_threads(int count) {
    chosen_threads = count > 0 ? count : 0;
}

int firn_threads(void) {
    return chosen_threads > 0 ? chosen_threads : omp_get_max_threads();
}

typedef struct {
    int left, started;
} Trial;

/* Each thread starts the next and waits for it, so that all are alive at once. */
static void *start_next(void *context) {
    Trial *trial = context;
    pthread_t next;
    if (trial->left-- > 0 && pthread_create(&next, NULL, start_next, trial) == 0) {
        pthread_join(next, NULL);
        trial->started++;
    }
    return NULL;
}

static int within_memory_cap(int wanted) {
    struct rlimit cap;
    pthread_attr_t defaults;
    size_t stack = 0;
    if (getrlimit(RLIMIT_AS, &cap) != 0 || pthread_attr_init(&defaults) != 0)
        return wanted;
    pthread_attr_getstacksize(&defaults, &stack);
    pthread_attr_destroy(&defaults);
    return stack == 0 ? wanted : (int)MIN((rlim_t)wanted, 1 + cap.rlim_cur / STACKS_SHARE / stack);
}

int threads_to_be_had(int wanted) {
    static _Thread_local int kept = 1; /* OpenMP keeps the threads of the last team of several */
    if (wanted == 1)
        return 1;
    wanted = wanted > kept ? within_memory_cap(wanted) : wanted;
    if (wanted > kept) {
        Trial trial = {.left = wanted - kept + 1}; /* one to spare, for OpenMP's own needs */
        start_next(&trial);
        wanted = kept + MAX(trial.started - 1, 0);
    }
    kept = wanted > 1 ? wanted : kept;
    return wanted;
}
