/* How a simulation gets its state: from formulas or a snapshot, or from an archive that it has saved. */
#include "base/events.h"
#include "monitor/blow_up.h"
#include "monitor/faults_of_start.h"
#include "monitor/faults_of_steps.h"
#include "simulation/memory_budget.h"
#include "simulation/simulation.h"
#include "simulation/state.h"

/* What follows a start or a load. */
static Status prepare(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++) {
    Solution *solution = &simulation->solution[i];
    solution->watch.clock = &simulation->clock;
    solution->watch.faint_since = simulation->clock.time;
    blow_up_set_bounds(&solution->watch, &solution->plasma);
  }
  return step_control_measure(&simulation->steps);
}

static Status start_plasmas(Simulation *simulation) {
  Plasma *run = &simulation->solution[0].plasma;
  int most_rank[MAX_SPECIES] = {0};
  const bool chooses = simulation->problem.solver == SOLVER_AUTO;
  if (chooses && !problem_splits(&simulation->problem))
    solver_choice_start_ranks(run, simulation->budget, most_rank);
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_start(&simulation->solution[i].plasma, simulation->start_source, chooses ? most_rank : NULL));
  return simulation->check ? error_check_start(simulation->check, simulation->start_source, run) : STATUS_OK;
}

static Status choose_first_step(Simulation *simulation) {
  const Plasma *run = &simulation->solution[0].plasma;
  TRY(prepare(simulation));
  Tick first;
  TRY(step_control_choose(&simulation->steps, &first));
  simulation->clock.dt = first.h;
  simulation->step_nanoseconds = run->integrator->nanoseconds(run, simulation->steps.settled_dt);
  return STATUS_OK;
}

static Status start(Simulation *simulation) {
  Plasma *run = &simulation->solution[0].plasma;
  TRY(start_plasmas(simulation));
  TRY(applied_check(&simulation->applied));
  TRY(choose_first_step(simulation));
  if (problem_may_split(&simulation->problem)) TRY(scheme_review(&simulation->split, &simulation->steps));
  if (scheme_settle_start(&simulation->split, run, simulation->budget, &simulation->problem)) {
    simulation_renew_plasmas(simulation);
    simulation->clock = clock_start(&simulation->problem);
    TRY(start_plasmas(simulation));
    TRY(choose_first_step(simulation));
  }
  faults_of_start(&simulation->solution[0].watch, run);
  faults_of_scheme(run);
  if (!simulation->problem.species[0].train.rough) faults_of_rank_cap(&simulation->solution[0].watch, run);
  return STATUS_OK;
}

Status simulation_start(Simulation *simulation) {
  event_begin(EVENT_START);
  Status status = start(simulation);
  event_end(EVENT_START);
  return with_code(STATUS_REFUSED, status);
}

Status simulation_start_from(Simulation *simulation, StartSource *source) {
  simulation->start_source = source;
  Status status = simulation_start(simulation);
  simulation->start_source = NULL;
  return status;
}

/* Of each solution in an archive. */
static const char *prefix_of(int solution) {
  return solution == 0 ? "0/" : "1/";
}

static Status transfer(Simulation *simulation, Archive *archive, Transfer direction) {
  ArchiveGroup group = archive_group(archive, direction, "compression");
  TRY(GROUP_NUMBERS(&group, "", &simulation->compression_at_t_end));
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_transfer(&simulation->solution[i].plasma, archive, direction, prefix_of(i)));
  TRY(watch_transfer(&simulation->solution[0].watch, &simulation->solution[0].plasma, archive, direction));
  group = archive_group(archive, direction, "field_error");
  if (simulation->solutions == 2) TRY(field_error_transfer(&simulation->field_error, &group, ""));
  return simulation->check ? error_check_transfer(simulation->check, archive, direction, prefix_of(0))
                           : STATUS_OK;
}

Status simulation_save(Simulation *simulation, Archive *archive) {
  TRY(simulation_check_soundness(simulation));
  TRY(clock_save(&simulation->clock, archive));
  TRY(scheme_transfer(&simulation->split, &simulation->problem, archive, SAVING));
  return transfer(simulation, archive, SAVING);
}

static Status load_scheme(Simulation *simulation, Archive *archive, bool needs_trains) {
  Problem *problem = &simulation->problem;
  const IntegratorKind integrator = problem->integrator;
  const Flux flux = problem->flux;
  TRY(scheme_transfer(&simulation->split, problem, archive, LOADING));
  if (needs_trains && problem_splits(problem)) problem->integrator = problem_staged_integrator(problem);
  if (problem->integrator != integrator || problem->flux != flux) simulation_renew_plasmas(simulation);
  return STATUS_OK;
}

Status simulation_load(Simulation *simulation, Archive *archive) {
  Plasma *run = &simulation->solution[0].plasma;
  if (problem_splits(&simulation->problem) && error_check_is_in(archive))
    return status_error(STATUS_REFUSED,
                        "the checkpoint is of a run with -tt_check, whose second train a split step cannot "
                        "advance: keep its -integrator, or begin a new run with -start_from");
  if (!simulation->check && error_check_is_in(archive))
    return status_error(STATUS_REFUSED,
                        "the checkpoint is of a run with -tt_check, whose history has the column "
                        "error_estimate: give -tt_check again");
  const bool needs_trains =
      simulation->problem.solver == SOLVER_TRAIN ||
      (simulation->problem.solver == SOLVER_AUTO && simulation->budget.disk == 0 && simulation->svd_fits);
  TRY(load_scheme(simulation, archive, needs_trains));
  TRY(budget_check_load(&simulation->problem, simulation->space, archive, prefix_of(0),
                        simulation->budget.memory));
  TRY(clock_load(&simulation->clock, archive));
  TRY(transfer(simulation, archive, LOADING));
  for (int s = 0; needs_trains && s < simulation->problem.species_count; s++)
    if (!plasma_holds_train(run, s)) TRY(plasma_move_to_train(run, s));
  faults_of_scheme(run);
  TRY(with_code(STATUS_REFUSED, applied_check(&simulation->applied)));
  return with_code(STATUS_REFUSED, prepare(simulation));
}
