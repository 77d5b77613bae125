/* The operator P(x) of collisions along one velocity axis, applied to a train G. It differs from point to
 * point of space, but interpolation over space (gas_basis.h) makes it a short sum of products:
 *
 *     P(x) G = sum over j of function_j(x) * (G with surplus_j applied to that axis's core) */
#pragma once

#include "vlasov/train/state.h"

/* Adds share(x) P(x) `operand` to the sum, for the operator along direction d. `share` may be NULL.
 * Collective. */
void sum_add_relaxed(const TrainDistribution *self, const Train *operand, int d, const LocalGas gas[],
                     const double *share, double tolerance, Sum *sum);
