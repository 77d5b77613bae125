#include "simulation/scheme_choice.h"

#include <math.h>

#include "base/memory.h"
#include "base/prices.h"

/* A split step keeps the energy less well than the others, and its backward moves smooth a coarse grid's f
 * more. So it must save more than the model's uncertainty, and half a second of a slow machine. */
static const double LEAST_GAIN = 1.1, LEAST_SAVED_NANOSECONDS = 0.5e9 / SLOW_MACHINE;

/* The step that the run would take with a split integrator, and its cost. */
static Status try_split(const StepControl *control, double *h, double *nanoseconds) {
  SCRATCH_SCOPE;
  Problem *problem = SCRATCH(Problem, 1);
  *problem = *control->clock->problem;
  problem->integrator = INTEGRATOR_SPLIT;
  Clock clock = *control->clock;
  clock.problem = problem;
  clock.dt = INFINITY; /* the steps so far need not hold it back */

  Solution *solution = SCRATCH(Solution, 2);
  Plasma *run = &control->solution[0].plasma, *plasma = &solution->plasma;
  *solution = control->solution[0];
  plasma->problem = problem;
  plasma->integrator = integrator_of(problem);
  StepControl trial = {&clock, control->applied, 1, .solution = solution};
  Tick tick;
  TRY(step_control_measure(&trial));
  TRY(step_control_choose(&trial, &tick));
  *h = trial.settled_dt;
  *nanoseconds = plasma->integrator->nanoseconds(plasma, *h);

  run->pace = plasma->pace; /* for the peaks so far, and the frequency that its calm is measured by */
  run->pace.order = run->pace.measured = 0;
  return STATUS_OK;
}

Status scheme_review(SplitChoice *choice, const StepControl *control) {
  const Plasma *run = &control->solution[0].plasma;
  const double left = clock_end(control->clock) - control->clock->time;
  const double step = run->integrator->nanoseconds(run, control->settled_dt),
               rate = step / control->settled_dt;
  choice->gain = 0;
  if (rate * left < LEAST_SAVED_NANOSECONDS) return STATUS_OK;

  double split_dt = 0, split_step = 0;
  TRY(try_split(control, &split_dt, &split_step));
  const double split_rate = split_step / split_dt;
  if (rate > LEAST_GAIN * split_rate && (rate - split_rate) * left > LEAST_SAVED_NANOSECONDS)
    choice->gain = rate / split_rate;
  choice->length = split_step / step;
  return STATUS_OK;
}

bool scheme_settle_start(const SplitChoice *choice, const Plasma *plasma, FullGridBudget budget,
                         Problem *problem) {
  const bool has_train = plasma_holds_any_train(plasma);
  const bool splits =
      choice->gain > 0 && (!has_train || (solver_choice_trains_are_hopeless(plasma, choice->gain) &&
                                          solver_choice_fits_split(plasma, budget)));
  const Flux flux = problem->flux;
  if (splits) problem->integrator = INTEGRATOR_SPLIT;
  if ((splits || !has_train) && problem->flux_origin == CHOSEN) problem->flux = problem_default_flux(problem);
  return splits || problem->flux != flux;
}

void scheme_account(SplitChoice *choice, double slowdown) {
  choice->excess =
      choice->gain > 0 ? solver_choice_add_excess(choice->excess, slowdown - 1 / choice->gain) : 0;
}

bool scheme_split_is_due(const SplitChoice *choice, const Plasma *plasma, FullGridBudget budget) {
  if (!problem_may_split(plasma->problem) || choice->gain == 0) return false;
  return !plasma_holds_any_train(plasma) ||
         (choice->excess > PATIENCE && solver_choice_fits_split(plasma, budget));
}

Status scheme_transfer(SplitChoice *choice, Problem *problem, Archive *archive, Transfer direction) {
  ArchiveGroup group = archive_group(archive, direction, "chosen_");
  const bool saves = direction == SAVING;
  if (saves ? problem->flux_origin == CHOSEN : problem->flux_origin != NAMED && group_holds(&group, "flux")) {
    double flux = problem->flux;
    TRY(GROUP_NUMBERS(&group, "flux", &flux));
    problem->flux = (Flux)flux;
    problem->flux_origin = CHOSEN;
  } else if (!saves && problem->plain) {
    problem->flux = problem_default_flux(problem);
    problem->flux_origin = BY_DEFAULT;
  }

  if (saves ? problem->integrator_origin == CHOSEN
            : problem->integrator_origin != NAMED && group_holds(&group, "integrator")) {
    double splits = problem_splits(problem);
    TRY(GROUP_NUMBERS(&group, "integrator", &splits, &choice->gain, &choice->length, &choice->excess,
                      &choice->since));
    problem->integrator = problem_staged_integrator(problem);
    problem->integrator_origin = CHOSEN;
    if (splits != 0 && problem_may_split(problem)) problem->integrator = INTEGRATOR_SPLIT;
  } else if (!saves && problem->plain) {
    problem->integrator = INTEGRATOR_SCHEME1;
    problem->integrator_origin = BY_DEFAULT;
  }
  return STATUS_OK;
}
