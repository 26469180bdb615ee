/* OpenMP ends the process when it cannot start a thread, so the engine looks before it asks. */
#ifndef FIRN_THREADS_H
#define FIRN_THREADS_H

/* The size of the caller's next team: as wanted, or less where the system would refuse that. */
int threads_to_be_had(int wanted);

#endif
