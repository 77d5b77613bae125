/* |T|, the absolute value of a speed: the one factor of the scheme that is not a short sum of products. */
#pragma once

#include "tt/cross.h"
#include "vlasov/train/operators.h"
#include "vlasov/train/speed.h"

/* What cross sampling of |T| along one direction carries from stage to stage. */
typedef struct {
  int direction[CROSS_MAX_CORES]; /* of each core: all but the speed's own, in the layout's order */
  Train train;
  Pivots pivots;
} Magnitude;

Magnitude magnitude_create(const Layout *layout, int direction);
void magnitude_destroy(Magnitude *magnitude);

/* Makes magnitude->train |T| within an RMS error, by cross sampling if the last stage's no longer is. Returns
 * false if it is zero. Collective. */
bool magnitude_update(Magnitude *magnitude, const Layout *layout, const Speed *speed, double error,
                      uint64_t key);

/* Its train, as a sum of products to apply to an operand. They live in scratch space. */
int magnitude_terms(const Magnitude *magnitude);
const Product *magnitude_products(const Magnitude *magnitude, const TrainFactors *factors);
