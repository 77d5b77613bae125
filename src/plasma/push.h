/* One stage of a Runge-Kutta method, for all species. */
#pragma once

#include "plasma/plasma.h"

/* out = (1 - blend) F + blend input + h RHS(input) */
typedef struct {
  State out, input;
  double blend, h;
  bool sum_current;    /* J becomes J(out) */
  double outflow_time; /* for how long the ParticleRates of `input` count in the ledger */
} Push;

/* The particles feel `fields`, and the applied ones at `time`. Collective. */
Status push(Plasma *plasma, Fields fields, double time, Push how);
