/* A way to take a time step, with all that the rest of the program needs to know of it. */
#pragma once

#include "plasma/problem.h"

typedef struct Plasma Plasma;

typedef struct {
  /* From `time` to `time + h`, with all terms but the collisions. Collective. */
  Status (*step)(Plasma *plasma, double time, double h);
  int stages; /* in a step */
  int states; /* that a distribution must hold */

  double flow_limit[MAX_NODES]; /* by degree: the largest stable h * (the sum over axes of max |speed| / cell
                                   width) */
  double wave_limit;            /* the largest stable h * frequency for an undamped wave */
  bool pumps_light;             /* if its step wavers; see stable_step.c */
  int highest_stable_degree;    /* above it, long waves grow a little at any step */
} Integrator;

extern const Integrator scheme1_integrator, rk3_integrator;

static inline const Integrator *integrator_of(const Problem *problem) {
  return (const Integrator *[]){
      [INTEGRATOR_SCHEME1] = &scheme1_integrator, [INTEGRATOR_RK3] = &rk3_integrator}[problem->integrator];
}
