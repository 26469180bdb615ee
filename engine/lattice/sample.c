#include "lattice/sample.h"

#include <Random123/philox.h>
#include <gsl/gsl_cdf.h>

typedef enum { VACANCY, FLIP, CUT, NOISE } Draw;

/* Between 0 and 1, and neither. The key's second word sets these apart from a sweep's numbers. */
static double uniform(const Sample *sample, int64_t place, Draw draw) {
    philox4x64_ctr_t counter = {{sample->number, (uint64_t)place / 4, draw}};
    philox4x64_ctr_t bits = philox4x64(counter, ((philox4x64_key_t){{sample->seed, 1}}));
    return ((double)(bits.v[place % 4] >> 12) + 0.5) * 0x1p-52;
}

double sample_site(const Sample *sample, int64_t site) {
    return uniform(sample, site, VACANCY);
}

bool sample_lacks(const Sample *sample, int64_t site) {
    return sample_site(sample, site) < sample->x;
}

Change sample_change(const Sample *sample, int64_t bond) {
    if (sample->p_cut > 0 && uniform(sample, bond, CUT) < sample->p_cut)
        return (Change){0, 0};
    Change change = {1, 0};
    if (sample->sigma_J > 0)
        change.noise = sample->sigma_J * gsl_cdf_ugaussian_Pinv(uniform(sample, bond, NOISE));
    if (sample->p_flip > 0 && uniform(sample, bond, FLIP) < sample->p_flip)
        change.sign = -1;
    return change;
}

double sample_bond(const Sample *sample, int64_t bond, double coupling) {
    Change change = sample_change(sample, bond);
    return change.sign * (coupling + change.noise) + 0.0; /* and never a negative zero */
}
