/* Finding a pulse of anything that is applied, which is shorter than a step, and so could fall
 * between the times at which the step samples it. Nothing here is collective, and all processes find the
 * same. */
#pragma once

#include "plasma/problem.h"

/* One part of a function of time, in a region of phase space. */
typedef struct {
  const Function *function;
  int part;
  double peak; /* its largest magnitude in the run */
  Bounds region[COORDINATE_COUNT];
} Lookout;

typedef struct {
  int count;
  Lookout *lookout;
} Pulses;

Pulses pulses_create(const Problem *problem);
void pulses_destroy(Pulses *pulses);

/* A function that, between two of the formulas' times, goes far beyond its values at both; NULL if there is
 * none. */
const Function *pulses_within(const Pulses *pulses, double from, double to);
