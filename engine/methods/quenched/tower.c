#include "methods/quenched/tower.h"

#include <string.h>

enum { STRETCHES = 3 };

/* Over the last stretch. Order passes it, and the noise of a small population does not. */
static const double RUNAWAY_GROWTH = 16;

struct Tower {
    Pool pools[2]; /* in turn; the first has the top's step */
};

Tower *tower_new(Plan *plan, const Sampler *sampler) {
    Tower *tower = NEW(plan->scope, 1, Tower);
    size_t blocks = 2UL * blocks_at(sampler, sampler->largest, sampler->top - 1);
    tower->pools[0] =
        pool_new(plan, sampler->tiers[sampler->top].step, plan->level, blocks, blocks);
    tower->pools[1] = pool_new(plan, sampler->branch, plan->level, blocks, blocks);
    for (size_t block = 0; block < blocks; block++)
        tower->pools[0].targets[block] = tower->pools[1].targets[block] = (uint16_t)block;
    return tower;
}

/* Moves what a block's slots have in common to the offsets, as their mean. It grows with the sites,
 * and would leave the differences no digits. */
static void centre(const Decimator *decimator, Pool *pool, int count, double offsets[QUANTITIES]) {
    double *row = pool->rows;
    for (int block = 0; block < count; block++, row += decimator->width) {
        for (int q = ENERGY; q <= (decimator->is_zero_field ? ENTROPY : MOMENT); q++) {
            double common = row[q];
            offsets[q] += common / count;
            for (int slot = 0; slot < decimator->slots; slot++)
                row[slot * QUANTITIES + q] -= common;
        }
    }
}

static void add_closed(const Decimator *decimator, const Pool *pool, int count,
                       double totals[QUANTITIES]) {
    for (int first = 0; first < count; first += LANES) {
        decimator->kernel->gather(pool->rows, decimator->width, pool->targets + first,
                                  decimator->slots * QUANTITIES, decimator->closing_registers->of);
        Entry closed = close_blocks(decimator);
        for (int q = 0; q < QUANTITIES; q++)
            for (int i = 0; i < LANES; i++)
                totals[q] += closed.of[q].lane[i] / count;
    }
}

/* The readings of one population. */
static void climb(Tower *tower, const Decimator *decimator, const Pool *below, Source source,
                  Stream *stream, double readings[READINGS]) {
    const Sampler *sampler = decimator->sampler;
    const Plan *plan = decimator->plan;
    int stretch = sampler->tower_levels / STRETCHES * (sampler->bundle ? 2 : 1);
    double offsets[QUANTITIES] = {0}, values[STRETCHES + 1][QUANTITIES] = {0};
    double top_sites = (double)plan->sizes[plan->level].sites, inner_sites = top_sites - TERMINALS;
    for (int tier = 0; tier <= STRETCHES * stretch; tier++, source.first = 0) {
        Pool *pool = &tower->pools[tier % 2];
        pool_draw(decimator, pool, stream, source, pool->step->parts, 0, source.count);
        pool_make(decimator, pool, below, source.count, &(Entry){0});
        below = pool;
        for (int q = 0; q < QUANTITIES; q++)
            offsets[q] *= pool->step->copies;
        centre(decimator, pool, source.count, offsets);
        if (tier > 0)
            inner_sites = inner_sites * pool->step->copies + cell_inner_sites(pool->step->cell);
        if (tier % stretch != 0)
            continue;
        double *totals = memcpy(values[tier / stretch], offsets, sizeof offsets);
        add_closed(decimator, pool, source.count, totals);
        for (int q = 0; q < QUANTITIES; q++)
            totals[q] *= top_sites / (inner_sites + TERMINALS);
    }
    for (int q = 0; q < QUANTITIES; q++)
        readings[q] = values[STRETCHES][q] - values[0][q];
    readings[EARLIER_RISE] = values[2][MOMENT_VARIANCE] - values[1][MOMENT_VARIANCE];
    readings[LAST_RISE] = values[3][MOMENT_VARIANCE] - values[2][MOMENT_VARIANCE];
    readings[RUNAWAY] = values[3][MOMENT_VARIANCE] > RUNAWAY_GROWTH * values[2][MOMENT_VARIANCE] &&
                        values[3][MOMENT_VARIANCE] > top_sites;
}

void tower_climb(Tower *tower, const Decimator *decimator, const Pool *base, int count,
                 Stream *stream, double readings[READINGS]) {
    double first[READINGS], second[READINGS];
    climb(tower, decimator, base, (Source){.count = count}, stream, first);
    climb(tower, decimator, base, (Source){.first = count, .count = count}, stream, second);
    climb(tower, decimator, base, (Source){.count = 2 * count}, stream, readings);
    bool runs_away = readings[RUNAWAY] + first[RUNAWAY] + second[RUNAWAY] > 0;
    for (int r = 0; r < RUNAWAY; r++)
        readings[r] =
            runs_away && r >= MOMENT_VARIANCE ? 0 : 2 * readings[r] - (first[r] + second[r]) / 2;
    readings[RUNAWAY] = runs_away;
}
