/* What is imposed from outside: the applied fields and accelerations, which act on the particles only; the
 * conductors' potentials and incoming light; and the sources, reservoirs and Krook terms. In the second leg
 * of the reversal test they run backwards in time, with B negated. Functions that return a Status are
 * collective. */
#pragma once

#include "fields/field_model.h"
#include "fields/incoming.h"
#include "plasma/clock.h"
#include "plasma/pulses.h"
#include "plasma/source_survey.h"

typedef enum { APPLIED_E, APPLIED_B, APPLIED_LIGHT, APPLIED_ACCELERATION, APPLIED_KROOK_RATE } AppliedKind;

/* One function of space and time that the user gave. */
typedef struct {
  const Function *function;
  AppliedKind kind;
  int component;
  int species;       /* of an acceleration or a Krook rate */
  Entrance entrance; /* of light */
  double time;       /* the formula's t at which `values` were sampled */
  double *values;
  double peak; /* about its largest magnitude in the run */
} AppliedPart;

typedef struct {
  const Mesh *space;
  const Clock *clock;
  int parts;
  AppliedPart part[6 + 12 + 4 * MAX_SPECIES];
  bool varies;    /* in time */
  bool does_work; /* any of them can change the energy */
  /* Once applied_check has passed. */
  Pulses pulses;
  SourceSurvey sources;
} AppliedFields;

/* The mesh and the clock must outlive it. */
AppliedFields applied_create(const Mesh *space, const Clock *clock);
void applied_destroy(AppliedFields *applied);

/* Refuses formulas that are not finite at a few times spread over the run. */
Status applied_check(AppliedFields *applied);

/* The plasma's own fields plus the applied ones, until the caller's SCRATCH_SCOPE ends. */
Status applied_add(AppliedFields *applied, double time, Fields own, Fields *total);

/* What one species feels of those: see species_response. It lives as long. */
Status applied_felt_by(AppliedFields *applied, int species, double time, Fields total, Fields *felt);
/* Adds to dE/dt and dB/dt the light that formulas send in. */
Status applied_add_light(AppliedFields *applied, const FieldModel *model, double time, Fields rate);
bool applied_has_light(const AppliedFields *applied);
/* NULL if the species has none. The values last until the next call. */
Status applied_krook_rate(AppliedFields *applied, int species, double time, const double **rate);
Status applied_potentials(const AppliedFields *applied, double time, WallPotentials *potentials);

/* A function with a pulse that lies within the step from `time` to `time + h`; or NULL. */
const Function *applied_pulse_within(const AppliedFields *applied, double time, double h);

/* Whether all parts are nearly linear in time from `time` to `time + h`, so that one step can follow them. */
Status applied_is_smooth(AppliedFields *applied, double time, double h, bool *smooth);
