/* -tt_check: a second, looser train that takes the run's steps, and from their difference an estimate of the
 * run's own error. It never changes the run. Every function is collective, but check_estimate. */
#pragma once

#include "simulation/field_error.h"

typedef struct {
  Problem problem; /* the run's, with looser trains */
  Plasma plasma;
  FieldError difference; /* infinite once the looser train has blown up */
  bool warned;
} Check;

Check *check_create(const Plasma *run);
void check_destroy(Check **check);

/* Each follows the same call for the run's plasma. A load from a checkpoint without a check starts the looser
 * train from the run's own, which stands under `run_prefix`. */
Status check_start(Check *check, const Plasma *run);
Status check_transfer(Check *check, Archive *archive, Direction direction, const char *run_prefix);
void check_mirror(Check *check);
/* Also moves to the full grid those species that the run has moved. */
Status check_step(Check *check, const Plasma *run, double time, Tick tick);

/* Whether the archive was saved by a run with a check. */
bool check_is_in(Archive *archive);

/* The largest relative error of the run's field energies so far. */
double check_estimate(const Check *check);
