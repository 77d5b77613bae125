/* The collisions of one species, split off from the rest of a step (docs/collisions.md). A species without
 * them costs nothing here. Every function is collective. */
#pragma once

#include "plasma/archive_group.h"

typedef struct {
  double *rate; /* [own point]; NULL if the species does not collide */
  double highest_rate;
  bool rare;    /* so it collides only once in a step: before one, and after the next */
  double steps; /* taken so far */
} Collisions;

/* Samples the rate, and refuses one that is negative or not finite. Call it before a start or a load. */
Status collisions_prepare(Collisions *collisions, const Mesh *space, const Species *species);
void collisions_destroy(Collisions *collisions);
Status collisions_transfer(Collisions *collisions, ArchiveGroup *group);

typedef enum { BEFORE_STEP, AFTER_STEP } StepEnd;

/* What the collisions do at one end of a step of length h, in scratch. Its arrays are NULL if they do
 * nothing. */
Relaxation collisions_measure(Collisions *collisions, Distribution *f, StepEnd end, double h);
Status collisions_relax(Distribution *f, const Relaxation *relaxation);

/* The rate in proportion to which splitting them off errs. It is that of the fourth moments, which
 * Dougherty's operator damps at 4 nu; and the error of rare collisions is that of twice the step. */
static inline double collisions_effective_rate(const Collisions *collisions) {
  return 4 * collisions->highest_rate * (collisions->rare ? 4 : 1);
}

/* The L2 norm of the Maxwellians that f relaxes to. It is 0 if there are no collisions, or if much of the
 * density is negative, as in a run that has blown up. */
double collisions_maxwellian_norm(const Collisions *collisions, Distribution *f);

/* A model of their time in a step of the full grid, on the busiest process, in the prices of base/prices.h.
 */
double collisions_full_step_seconds(const Collisions *collisions, const Mesh *space, const Species *species);
