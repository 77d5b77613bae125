/* A way to take a time step, with all that the rest of the program needs to know of it. */
#pragma once

#include "plasma/problem.h"

typedef struct Plasma Plasma;

typedef struct {
  /* From `time` to `time + h`, with all terms but the collisions. Collective. */
  Status (*step)(Plasma *plasma, double time, double h);
  /* NULL if stability alone sets the automatic step. Otherwise it shortens h to what is accurate, and says in
   * how many pieces the step will sample what is applied. Collective. */
  Status (*shorten)(Plasma *plasma, double *h, int *pieces);
  /* A model of a step h on the full grid, from the present state (step_cost.h). Collective. */
  double (*nanoseconds)(const Plasma *plasma, double h);
  int stages; /* in a step */
  int states; /* that a distribution must hold */

  double flow_limit[MAX_NODES]; /* by degree: the largest stable h * (the sum over axes of max |speed| / cell
                                   width) */
  double wave_limit;            /* the largest stable h * frequency for an undamped wave */
  double most_radians;          /* that a plasma oscillation or a gyration may gain in a step */
  bool pumps_light;             /* if its step wavers; see stable_step.c */
  int highest_stable_degree;    /* above it, long waves grow a little at any step */
} Integrator;

extern const Integrator scheme1_integrator, rk3_integrator, split_integrator;

static inline const Integrator *integrator_of(const Problem *problem) {
  return (const Integrator *[]){[INTEGRATOR_SCHEME1] = &scheme1_integrator,
                                [INTEGRATOR_RK3] = &rk3_integrator,
                                [INTEGRATOR_SPLIT] = &split_integrator,
                                [INTEGRATOR_SPLIT2] = &split_integrator}[problem->integrator];
}
