/* -tt_check: a second, looser train that takes the run's steps, and from their difference an estimate of the
 * run's own error. It never changes the run. Every function is collective, but error_check_estimate. */
#pragma once

#include "monitor/field_error.h"

typedef struct {
  Problem problem; /* the run's, with looser trains */
  Plasma plasma;
  FieldError difference; /* infinite once the looser train has blown up */
} ErrorCheck;

ErrorCheck *error_check_create(const Plasma *run);
void error_check_destroy(ErrorCheck **check);

/* Each follows the same call for the run's plasma. A load from a checkpoint without a check starts the looser
 * train from the run's own, which stands under `run_prefix`. */
Status error_check_start(ErrorCheck *check, StartSource *source, const Plasma *run);
Status error_check_transfer(ErrorCheck *check, Archive *archive, Transfer direction, const char *run_prefix);
void error_check_mirror(ErrorCheck *check);
/* Also moves to the full grid those species that the run has moved, and takes over its integrator. */
Status error_check_step(ErrorCheck *check, const Plasma *run, double time, Tick tick);

/* Whether the archive was saved by a run with a check. */
bool error_check_is_in(Archive *archive);

/* The largest relative error of the run's field energies so far. */
double error_check_estimate(const ErrorCheck *check);
