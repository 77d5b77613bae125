/* The speed along a velocity axis, T = (q/m) (E + v x B), and its absolute value, as sums of products. */
#pragma once

#include "tt/cross.h"
#include "vlasov/operand.h"

/* factor * field(x) * v, where v is the velocity along `direction`, or 1 if that is SPACE. */
typedef struct {
  double factor;
  const double *field;
  int direction;
  double largest; /* of its magnitude, over all processes */
} SpeedTerm;

typedef struct {
  int terms;
  SpeedTerm term[3];
} Speed;

/* Sets speeds[d] for each velocity direction d. Terms that change a velocity by less than its round-off in a
 * time h are left out. Returns false if a field is not finite. Collective. */
bool speeds_of(const Layout *layout, const Force *force, double charge_to_mass, double h, Speed speeds[]);

/* The speed without those of its smallest terms that together stay below `error`. */
Speed speed_pruned(Speed speed, double error);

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
