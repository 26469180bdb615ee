/* firn's engine: Ising magnets on hierarchical lattices, and least squares. */
#ifndef FIRN_H
#define FIRN_H

const char *firn_version(void);

/* The vector kernel in use: "generic", "avx2" or "avx512". */
const char *firn_kernel(void);

/* Sets how many threads sweeps use; 0 restores the default, one for each processor. */
void firn_set_threads(int count);
int firn_threads(void);

#endif
