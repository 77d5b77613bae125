/* A step of a simulation, with the choices before it and the checks after it. */
#include <math.h>

#include "base/warning.h"
#include "monitor/faults_of_state.h"
#include "monitor/faults_of_steps.h"
#include "monitor/wording.h"
#include "plasma/step.h"
#include "simulation/simulation.h"
#include "simulation/state.h"

/* Steps between the checks that read all of f. */
enum { CHECK_EVERY = 16 };

/* A run of fewer steps is a trial, and needs no advice on its speed. */
enum { ADVISE_FROM = 64 };

static void mirror(Simulation *simulation) {
  simulation->compression_at_t_end = simulation_compression(simulation);
  for (int i = 0; i < simulation->solutions; i++) plasma_mirror(&simulation->solution[i].plasma);
  if (simulation->check) error_check_mirror(simulation->check);
  clock_count_mirroring(&simulation->clock);
}

/* It goes by the count of steps alone, so that neither output nor a restart changes the steps. */
static Status check_up(Simulation *simulation) {
  TRY(simulation_check_soundness(simulation));
  for (int i = 0; i < simulation->solutions; i++) plasma_measure_frequency(&simulation->solution[i].plasma);
  return STATUS_OK;
}

static bool split_is_due(const Simulation *simulation) {
  return scheme_split_is_due(&simulation->split, &simulation->solution[0].plasma, simulation->budget);
}

static Status begin_split(Simulation *simulation) {
  simulation->problem.integrator = INTEGRATOR_SPLIT;
  simulation->split.since = simulation->clock.time;
  plasma_begin_split(&simulation->solution[0].plasma);
  return step_control_measure(&simulation->steps);
}

/* Moves a species whose train has become too slow to the full grid, or under -solver tt advises it. */
static void choose_solvers(Simulation *simulation) {
  const Problem *problem = &simulation->problem;
  Solution *run = &simulation->solution[0];
  if (solver_has_full_grid(problem->solver)) return;
  for (int s = 0; s < problem->species_count; s++) {
    if (!solver_choice_too_slow(&run->plasma, s) || simulation->advised_full_grid ||
        !solver_choice_fits(&run->plasma, s, simulation->budget))
      continue;
    if (problem->solver == SOLVER_AUTO) {
      plasma_move_to_full_grid(&run->plasma, s, simulation->clock.time);
    } else if (simulation->clock.step >= ADVISE_FROM) {
      simulation->advised_full_grid = true;
      status_warn(simulation->space->team,
                  "at the ranks%s at t = %g, -solver full would be faster and would fit in memory; -solver "
                  "auto moves there by itself",
                  wording_of_species(&problem->species[s]).text, simulation->clock.time);
    }
  }
}

FullGrids simulation_full_grids(const Simulation *simulation, bool after_next_step) {
  const Problem *problem = &simulation->problem;
  const Plasma *run = &simulation->solution[0].plasma;
  const bool splits = after_next_step && split_is_due(simulation);
  FullGrids grids = {0};
  for (int s = 0; problem->solver == SOLVER_AUTO && s < problem->species_count; s++) {
    const bool moves =
        after_next_step && plasma_holds_train(run, s) &&
        (splits || (solver_choice_too_slow(run, s) && solver_choice_fits(run, s, simulation->budget)));
    if (plasma_holds_train(run, s) && !moves) continue;
    const double solutions = problem->check ? 2 : 1;
    grids.grows |= moves;
    grids.bytes += solutions * species_velocity_points(&problem->species[s], problem->degree) *
                   simulation->space->cells * simulation->space->nodes * sizeof(double);
    if (after_next_step && !problem_splits(problem))
      grids.step_seconds +=
          solutions * solver_choice_full_step_seconds(run, s) * (splits ? simulation->split.length : 1);
  }
  return grids;
}

/* For the choices before the next step. */
static Status account(Simulation *simulation) {
  const Problem *problem = &simulation->problem;
  const Clock *clock = &simulation->clock;
  if (problem_splits(problem)) return STATUS_OK;
  if (!solver_has_full_grid(problem->solver))
    scheme_account(&simulation->split,
                   solver_choice_account(&simulation->solution[0].plasma, clock->step == 1));
  const bool reviews = problem_may_split(problem) && clock->step >= CHECK_EVERY && clock_marks_growth(clock);
  return reviews ? scheme_review(&simulation->split, &simulation->steps) : STATUS_OK;
}

static Status step(Simulation *simulation) {
  Clock *clock = &simulation->clock;
  if (clock_landed(clock)) mirror(simulation);
  if (split_is_due(simulation)) TRY(begin_split(simulation));
  choose_solvers(simulation);

  Tick tick;
  TRY(step_control_choose(&simulation->steps, &tick));
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_step(&simulation->solution[i].plasma, clock->time, tick.h));
  double before = clock->time;
  clock_advance(clock, tick);

  if (fmod(clock->step, CHECK_EVERY) == 0)
    TRY(check_up(simulation));
  else if (problem_gains_particles(&simulation->problem)) /* the density may grow from nothing */
    for (int i = 0; i < simulation->solutions; i++) plasma_measure_frequency(&simulation->solution[i].plasma);
  TRY(step_control_measure(&simulation->steps));
  if (clock_landed(clock)) TRY(simulation_check_soundness(simulation));

  Solution *first = &simulation->solution[0];
  if (simulation->check) TRY(error_check_step(simulation->check, &first->plasma, before, tick));
  if (simulation->solutions == 2)
    field_error_update(&simulation->field_error, &first->plasma, &simulation->solution[1].plasma,
                       clock->time);
  if (clock_landed(clock) && clock->mirrorings == 1) mirror(simulation);

  faults_of_losses(&first->watch, &first->plasma);
  const bool checks = fmod(clock->step, CHECK_EVERY) == 0 || clock_finished(clock);
  if (checks) faults_of_state(&first->watch, &first->plasma);
  if (checks || clock->step == 1) faults_of_thinness(&first->watch, &first->plasma);
  faults_of_rank_cap(&first->watch, &first->plasma);
  faults_of_faintness(&first->watch, &first->plasma);
  return account(simulation);
}

Status simulation_step(Simulation *simulation) {
  return clock_finished(&simulation->clock) ? STATUS_OK : with_code(STATUS_FAILED, step(simulation));
}
