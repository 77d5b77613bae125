/* What collisions do to f in a length of time, at each point of space (docs/collisions.md).
 *
 * They change neither the density, the drift u nor the temperature T, so over that time they are linear in f,
 * and a product of one operator for each velocity axis. velocity_line.h has those operators. */
#pragma once

#include "vlasov/species.h"

/* Arrays over the space mesh's own points. Where `nu_h` is 0, the others hold harmless values. */
typedef struct {
  const double *nu_h; /* the rate times the length of time */
  const double *density;
  const double *drift[3];    /* by velocity axis */
  const double *temperature; /* per mass; the mean over the velocity axes */
} Relaxation;

/* The same at one point, as one velocity axis sees it. */
typedef struct {
  double nu_h, drift, temperature;
} LocalGas;

static inline LocalGas relaxation_at(const Relaxation *relaxation, int axis, int point) {
  return (LocalGas){relaxation->nu_h[point], relaxation->drift[axis][point], relaxation->temperature[point]};
}
