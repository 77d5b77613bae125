/* The distribution as a tensor train. */
#pragma once

#include "vlasov/distribution.h"

/* F is undefined until a start or a load. */
Distribution *train_distribution_create(const Mesh *space, const Species *species, Flux flux);

/* The bytes that this process would need at small ranks; the real need follows the ranks. */
double train_distribution_bytes(const Mesh *space, const Species *species);

/* The ranks that the TT-SVD of `truth`, a distribution on the same grid, has at the tolerance and in the
 * layout of `train`. Needs memory for about four more copies of the full grid. Collective. */
Status train_distribution_needed_ranks(const Distribution *train, Distribution *truth, int rank[MAX_BONDS]);
