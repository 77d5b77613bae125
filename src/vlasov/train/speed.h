/* The speed along a velocity axis, T = (q/m) (E + v x B), as a sum of products. */
#pragma once

#include "vlasov/train/layout.h"

/* factor * field(x) * v, where v is the velocity along `direction`, or 1 if that is SPACE. */
typedef struct {
  double factor; /* q/m or -q/m */
  const double *field;
  int component; /* of the field */
  int direction;
  double largest; /* of its magnitude, over all processes */
  double spread;  /* the most by which it differs between two points of space */
} SpeedTerm;

typedef struct {
  int terms;
  SpeedTerm term[3];
  double lax; /* force_lax_speed */
} Speed;

/* Sets speeds[d] for each velocity direction d. Terms whose effect in a time h is round-off
 * are left out. Returns false if a field is not finite. Collective. */
bool speeds_of(const Layout *layout, const Species *species, const Force *force, double h, Speed speeds[]);

/* The speed without those of its smallest terms that together stay below `error`. */
Speed speed_pruned(Speed speed, double error);

/* No smaller than |T| anywhere. */
double speed_bound(const Speed *speed);
