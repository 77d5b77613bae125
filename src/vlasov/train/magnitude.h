/* |T|, the absolute value of a speed: the one factor of the scheme that is not a short sum of products. */
#pragma once

#include "tt/cross.h"
#include "vlasov/train/speed.h"
#include "vlasov/train/table.h"

/* What cross sampling of |T| along one direction carries from stage to stage. */
typedef struct {
  FunctionTable table; /* over all directions but the speed's own */
  Pivots pivots;
} Magnitude;

Magnitude magnitude_create(const Layout *layout, int direction);
void magnitude_destroy(Magnitude *magnitude);

/* Makes the table |T| within an RMS error, by cross sampling if the last stage's no longer is. Returns
 * false if it is zero. Collective. */
bool magnitude_update(Magnitude *magnitude, const Layout *layout, const Speed *speed, double error,
                      uint64_t key);
