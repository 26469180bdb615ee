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

bool sample_lacks(const Sample *sample, int64_t site) {
    return uniform(sample, site, VACANCY) < sample->x;
}

double sample_bond(const Sample *sample, int64_t bond, double coupling) {
    if (sample->p_cut > 0 && uniform(sample, bond, CUT) < sample->p_cut)
        return 0;
    if (sample->sigma_J > 0)
        coupling += sample->sigma_J * gsl_cdf_ugaussian_Pinv(uniform(sample, bond, NOISE));
    bool is_flipped = sample->p_flip > 0 && uniform(sample, bond, FLIP) < sample->p_flip;
    return is_flipped ? 0 - coupling : coupling;
}
