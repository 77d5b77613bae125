/* The distribution as a tensor train. */
#pragma once

#include "vlasov/distribution.h"

/* F is undefined until a start or a load. */
Distribution *train_distribution_create(const Mesh *space, const Species *species, Flux flux);

/* The bytes that this process would need at small ranks; the real need follows the ranks. */
double train_distribution_bytes(const Mesh *space, const Species *species);

/* The time of a stage at some rank on the busiest process, in the prices of base/prices.h. */
double train_distribution_stage_seconds(const Distribution *train, int rank);
/* The rank at which that is about `seconds`; 0 if every train takes longer. */
int train_distribution_rank_for(const Distribution *train, double seconds);

/* Makes the method `start` refuse a formula that needs more than this rank. */
void train_distribution_limit_start(Distribution *train, int rank);

/* The next two take the TT-SVD of `other`, a distribution on the same grid, in the layout of `train`. They
 * need memory for about four more copies of the full grid, and are collective.
 *
 * This gives its ranks at the train's present tolerance. */
Status train_distribution_needed_ranks(const Distribution *train, Distribution *other, int rank[MAX_BONDS]);
/* This makes it the train's F. */
Status train_distribution_copy(Distribution *train, Distribution *other);
