/* Turning a sum of trains into a state. Both functions are collective. */
#pragma once

#include "vlasov/train/state.h"

/* Sets self->work to the sum, within the tolerance. The frames of `guess` start the sketch. Fails if the
 * result is not finite. */
Status compress_sum(TrainDistribution *self, const Sum *sum, const Train *guess, double tolerance,
                    Sketch *sketch, Truncated *result);

/* Makes self->work a state, and counts the compression that gave it. */
void compress_accept(TrainDistribution *self, Truncated result, State out);
