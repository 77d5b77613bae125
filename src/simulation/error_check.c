#include "simulation/error_check.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/warning.h"
#include "monitor/wording.h"
#include "plasma/step.h"

#define PREFIX "check/"

/* The second train is so many times looser: a closer one would cost nearly as much as the run, and a farther
 * one would lose, in a sound run, waves that grow at second order. */
static const double LOOSER = 40;

/* The run's error over the difference of the two. While errors are small they grow about as the tolerance
 * does, which would give 1 / LOOSER; the first share allows for four times that. But the looser train cannot
 * lose more than a whole wave, so the share rises with the difference, up to the second. */
static const double LEAST_SHARE = 0.1, MOST_SHARE = 0.5;

static const double MOST_ERROR = 0.01;

static TrainSettings loosened(TrainSettings train) {
  train.accuracy *= LOOSER;
  train.tolerance = fmin(LOOSER * train.tolerance, 0.5);
  train.max_rank -= (train.max_rank + 2) / 4; /* two trains at one cap would err alike */
  return train;
}

ErrorCheck *error_check_create(const Plasma *run) {
  ErrorCheck *check = NEW(ErrorCheck, 1);
  check->problem = *run->problem;
  for (int s = 0; s < check->problem.species_count; s++)
    check->problem.species[s].train = loosened(check->problem.species[s].train);
  check->plasma = plasma_create(&check->problem, run->space, run->applied, SOLVER_TRAIN);
  return check;
}

void error_check_destroy(ErrorCheck **check) {
  if (!*check) return;
  plasma_destroy(&(*check)->plasma);
  free(*check);
  *check = NULL;
}

static bool has_blown_up(const ErrorCheck *check) {
  return isinf(check->difference.worst);
}

Status error_check_start(ErrorCheck *check, StartSource *source, const Plasma *run) {
  int most_rank[MAX_SPECIES];
  for (int s = 0; s < check->problem.species_count; s++) most_rank[s] = plasma_holds_train(run, s) ? -1 : 0;
  return plasma_start(&check->plasma, source, most_rank);
}

bool error_check_is_in(Archive *archive) {
  return archive->has(archive, PREFIX "difference");
}

Status error_check_transfer(ErrorCheck *check, Archive *archive, Transfer direction, const char *run_prefix) {
  if (direction == LOADING && !error_check_is_in(archive)) {
    status_warn(
        check->plasma.space->team,
        "the checkpoint was written without -tt_check, so error_estimate covers only the time from here "
        "on, and stands only in the summary");
    return plasma_transfer(&check->plasma, archive, direction, run_prefix);
  }
  ArchiveGroup group = archive_group(archive, direction, PREFIX);
  TRY(field_error_transfer(&check->difference, &group, "difference"));
  return has_blown_up(check) ? STATUS_OK : plasma_transfer(&check->plasma, archive, direction, PREFIX);
}

void error_check_mirror(ErrorCheck *check) {
  if (!has_blown_up(check)) plasma_mirror(&check->plasma);
}

double error_check_estimate(const ErrorCheck *check) {
  double difference = check->difference.worst;
  return difference * fmin(fmax(difference, LEAST_SHARE), MOST_SHARE);
}

static void warn(const ErrorCheck *check, double time) {
  if (error_check_estimate(check) <= MOST_ERROR) return;
  status_warn_once(check->plasma.space->team,
                   "by t = %g, -tt_check estimates that the field energies are off by more than %g%% "
                   "(error_estimate): %s",
                   time, 100 * MOST_ERROR, wording_truncation_cure(&check->problem));
}

Status error_check_step(ErrorCheck *check, const Plasma *run, double time, Tick tick) {
  Plasma *plasma = &check->plasma;
  if (!has_blown_up(check)) {
    if (problem_splits(run->problem) && !problem_splits(&check->problem)) {
      check->problem.integrator = run->problem->integrator;
      plasma_begin_split(plasma);
    }
    plasma->pace.order = run->pace.order;
    for (int s = 0; s < check->problem.species_count; s++) {
      if (plasma_holds_train(plasma, s) && !plasma_holds_train(run, s))
        plasma_move_to_full_grid(plasma, s, time);
      if (!plasma_holds_train(plasma, s) && plasma_holds_train(run, s)) TRY(plasma_move_to_train(plasma, s));
    }
    if (plasma_step(plasma, time, tick.h) == STATUS_OK)
      field_error_update(&check->difference, plasma, run, tick.to);
    else
      check->difference.worst = INFINITY;
  }
  warn(check, tick.to);
  return STATUS_OK;
}
