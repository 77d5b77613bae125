/* One solution of a problem: the fields, and a distribution for each species. All functions are collective.
 */
#pragma once

#include "simulation/applied.h"
#include "simulation/section.h"

/* What is known of a species besides its distribution. */
typedef struct {
  double start_particles, start_norm;
  double lost; /* through the velocity ends, so far */
} Ledger;

typedef struct {
  const Problem *problem;
  const Mesh *space;
  AppliedFields *applied;
  Maxwell maxwell;
  Fields fields;
  Vector current;          /* the latest that the time step has summed */
  double background;       /* the uniform charge density that makes the start neutral */
  double plasma_frequency; /* the highest in space, when it was last measured */
  Distribution *f[MAX_SPECIES];
  Ledger ledger[MAX_SPECIES];
} Plasma;

/* `solver` is SOLVER_TRAIN or SOLVER_FULL. Follow with plasma_start, or plasma_transfer to load. */
Plasma plasma_create(const Problem *problem, const Mesh *space, AppliedFields *applied, Solver solver);
void plasma_destroy(Plasma *plasma);
/* What this process needs for the distributions. */
double plasma_distribution_bytes(const Problem *problem, const Mesh *space, Solver solver);

Status plasma_start(Plasma *plasma);
/* Saves or loads all that later steps depend on. */
Status plasma_transfer(Plasma *plasma, Archive *archive, Direction direction, int solution);

/* One step of the problem's integrator, from `time` to `time + h`. */
Status plasma_step(Plasma *plasma, double time, double h);

/* v -> -v and B -> -B, after which the plasma retraces its path. */
void plasma_mirror(Plasma *plasma);

void plasma_measure_frequency(Plasma *plasma);
/* The charge density, background included, until the caller's SCRATCH_SCOPE ends. */
double *plasma_charge(const Plasma *plasma);

Force force_of(Fields fields);
