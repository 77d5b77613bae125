/* What collisions do to f in a length of time, at each point of space (docs/collisions.md).
 *
 * The gas that they leave has the density n, the drift u and the temperature T. Once those are known they are
 * linear in f, and a product of one operator for each velocity axis. velocity_line.h has those operators.
 *
 * Within a species, u and T stay as they are. Other species change them. With k = exp(-nu h), Dougherty's
 * operator takes a particle's velocity, in the mean, to u + k (v - u) + shift, and scatters it with the
 * variance (1 - k^2) T + spread. */
#pragma once

#include "vlasov/species.h"

/* Arrays over the space mesh's own points. Where `nu_h` is 0, the others hold harmless values. */
typedef struct {
  CollisionKind kind;
  const double *nu_h; /* the rate times the length of time */
  const double *density;
  const double *drift[3];          /* by velocity axis */
  const double *temperature;       /* per mass; the mean over the velocity axes */
  const double *shift[3], *spread; /* NULL without other species */
} Relaxation;

/* The same at one point, as one velocity axis sees it. */
typedef struct {
  double nu_h, drift, temperature, shift, spread;
} LocalGas;

static inline LocalGas relaxation_at(const Relaxation *relaxation, int axis, int point) {
  const bool pulled = relaxation->spread;
  return (LocalGas){relaxation->nu_h[point], relaxation->drift[axis][point], relaxation->temperature[point],
                    pulled ? relaxation->shift[axis][point] : 0, pulled ? relaxation->spread[point] : 0};
}
