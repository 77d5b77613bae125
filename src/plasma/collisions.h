/* Collisions, split off from the rest of a step (docs/collisions.md). A species without them costs nothing
 * here. Every function is collective. */
#pragma once

#include "plasma/archive_group.h"
#include "plasma/gas.h"
#include "plasma/problem.h"

/* Of one species. All are doubles, as an archive holds them. */
typedef struct {
  double highest_rate; /* when it was last measured */
  double rare;         /* 1 if it collides only once in a step: before one, and after the next */
  double steps;        /* taken so far */
} Collisions;

/* Measures the rates, and refuses one that is negative or not finite. Call it once all species have started.
 */
Status collisions_begin(Collisions collisions[], const Problem *problem, Distribution *const f[]);
/* After a load, call collisions_begin first. */
Status collisions_transfer(Collisions *collisions, const Species *species, ArchiveGroup *group);

typedef enum { BEFORE_STEP, AFTER_STEP } StepEnd;

/* The collisions at one end of a step, in scratch. */
typedef struct {
  StepEnd end;
  double h[MAX_SPECIES]; /* for how long each species collides; 0 if it does not */
  bool needs_gas[MAX_SPECIES];
  Gas gas[MAX_SPECIES];
  Relaxation bgk[MAX_SPECIES],
      dougherty[MAX_SPECIES]; /* to be applied in this order; their arrays may be NULL */
} CollisionPlan;

/* For a step of length h. The caller then measures each gas that is needed, and finishes the plan. */
CollisionPlan *collisions_schedule(Collisions collisions[], const Problem *problem, StepEnd end, double h);
Status collisions_finish_plan(Collisions collisions[], const Problem *problem, const Mesh *space,
                              CollisionPlan *plan);

/* The rate in proportion to which splitting them off errs. It is that of the fourth moments, which
 * Dougherty's operator damps at 4 nu; and the error of rare collisions is that of twice the step. */
static inline double collisions_effective_rate(const Collisions *collisions) {
  return 4 * collisions->highest_rate * (collisions->rare != 0 ? 4 : 1);
}

/* A model of their time in a step of the full grid, on the busiest process, in the prices of base/prices.h.
 */
double collisions_full_step_seconds(const Collisions *collisions, const Mesh *space, const Species *species);
