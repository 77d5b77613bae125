/* What is imposed from outside: the applied fields, which act on the particles only; the conductors'
 * potentials; and the sources and reservoirs. In the second leg of the reversal test the first two run
 * backwards in time, with B negated. Functions that return a Status are collective. */
#pragma once

#include "fields/field_model.h"
#include "plasma/clock.h"
#include "plasma/pulses.h"
#include "plasma/source_survey.h"

/* One component of E or B that the user gave. */
typedef struct {
  const Function *function;
  bool magnetic;
  int component;
  double time; /* the formula's t at which `values` were sampled */
  double *values;
  double peak; /* about its largest magnitude in the run */
} AppliedPart;

typedef struct {
  const Mesh *space;
  const Clock *clock;
  int parts;
  AppliedPart part[6];
  bool varies;    /* in time */
  bool does_work; /* there is an electric part, or a potential */
  Pulses pulses;
  SourceSurvey sources; /* once applied_check has passed */
} AppliedFields;

/* The mesh and the clock must outlive it. */
AppliedFields applied_create(const Mesh *space, const Clock *clock);
void applied_destroy(AppliedFields *applied);

/* Refuses formulas that are not finite at a few times spread over the run. */
Status applied_check(AppliedFields *applied);

/* The plasma's own fields plus the applied ones, until the caller's SCRATCH_SCOPE ends. */
Status applied_add(AppliedFields *applied, double time, Fields own, Fields *total);

Status applied_potentials(const AppliedFields *applied, double time, WallPotentials *potentials);

/* A function with a pulse that lies within the step from `time` to `time + h`; or NULL. */
const Function *applied_pulse_within(const AppliedFields *applied, double time, double h);

/* Whether all parts are nearly linear in time from `time` to `time + h`, so that one step can follow them. */
Status applied_is_smooth(AppliedFields *applied, double time, double h, bool *smooth);
