/* Watching over a solution as it runs: blow-ups, and the warnings that are given once. All processes see the
 * same, and functions that take a Plasma are collective. */
#pragma once

#include "plasma/stable_step.h"

typedef struct {
  const Clock *clock;
  double most_field_energy;
  double checked_peak; /* the largest peak field at which the solution was found sound */
  struct {
    double time, h;
    StableStep limit;
  } excess; /* the first step above the stable limit; h is 0 until then */
  bool warned_of_loss, warned_of_cost, warned_of_faintness, warned_of_pulse;
  double sound_norm[MAX_SPECIES]; /* the L2 norm of f from which growth is judged */
  double reported_cap;            /* the error of -tt_max_rank that was last reported */
  double faint_since;             /* from when some train has been too coarse for the varying part of f */
} Watch;

/* From the plasma's present state, whose total energy is `energy`. */
Watch watch_begin(const Plasma *plasma, const Clock *clock, double energy);

/* Fails, with the likely cause, if the solution has blown up. It reads all of f. */
Status watch_check(Watch *watch, const Plasma *plasma);
/* The same, but only if the fields have doubled or are not finite: cheap enough for every step. */
Status watch_glance(Watch *watch, const Plasma *plasma, double peak_field);

/* Fails if the automatic step has shrunk so far that the run cannot end; warns if -dt is above the limit. */
Status watch_step(Watch *watch, const Team *team, double h, StableStep limit);
/* Warns if a fixed step is about to pass over a pulse. */
void watch_pulses(Watch *watch, const AppliedFields *applied, double h);
void watch_losses(Watch *watch, const Plasma *plasma);
/* Warns when -tt_max_rank binds, and at the end of the run gives its largest error. */
void watch_rank_cap(Watch *watch, const Plasma *plasma);
/* Warns when the varying part of f has been too faint for a train's tolerance for a while. */
void watch_faintness(Watch *watch, const Plasma *plasma);
/* Says once that the full grid would be faster for a species. Call it only if one would fit. */
void watch_cost(Watch *watch, const Plasma *plasma, int species);

/* How to make the problem's trains more accurate, in words. */
const char *watch_truncation_cure(const Problem *problem);
