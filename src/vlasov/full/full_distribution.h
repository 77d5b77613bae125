/* The distribution on the full grid. Each process holds one block of phase space (vlasov/block.h). */
#pragma once

#include "vlasov/full/grid.h"

/* `states` is how many of State the time step uses: 1 to 3. F is undefined until a start or a load.
 * Collective. */
Distribution *full_distribution_create(const Mesh *space, const Species *species, Flux flux, int states);
/* The same with any blocks, in place of the fastest. */
Distribution *full_distribution_create_in_blocks(const Mesh *space, const Species *species, Flux flux,
                                                 int states, BlockPlan plan);

FullGrid *full_distribution_grid(Distribution *f);

/* The bytes that this process would need for it. Allocates nothing. */
double full_distribution_bytes(const Mesh *space, const Species *species, int states);

/* A model of the time of one stage on the busiest process, in the prices of base/prices.h. */
double full_distribution_stage_seconds(const Mesh *space, const Species *species, Flux flux);

/* The inverse of a BlockReader on f->block. Nothing is sent, and no process needs more than its own share. */
void full_distribution_set_block_values(Distribution *f, Range cells, const double *values);

/* Sets F to that of `other`, a distribution on the same grid. Collective. */
void full_distribution_copy(Distribution *f, Distribution *other);
