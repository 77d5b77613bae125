#include "simulation/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/warning.h"
#include "monitor/blow_up.h"
#include "monitor/diagnostics.h"
#include "monitor/f_error.h"
#include "monitor/faults_of_start.h"
#include "monitor/faults_of_state.h"
#include "monitor/faults_of_steps.h"
#include "monitor/wording.h"
#include "plasma/equation.h"
#include "plasma/step.h"
#include "simulation/error_check.h"
#include "simulation/memory_budget.h"
#include "simulation/scheme_choice.h"
#include "vlasov/train/train_distribution.h"

/* Steps between the checks that read all of f. */
enum { CHECK_EVERY = 16 };

/* A run of fewer steps is a trial, and needs no advice on its speed. */
enum { ADVISE_FROM = 64 };

/* Of each solution in an archive. */
static const char *prefix_of(int solution) {
  return solution == 0 ? "0/" : "1/";
}

struct Simulation {
  Problem problem; /* a copy, whose scheme may change */
  Mesh *space;
  Clock clock;
  AppliedFields applied;
  int solutions;
  Solution solution[2];
  StepControl steps;
  double compression_at_t_end; /* of the reversal test, once it has turned back */
  ErrorCheck *check;           /* NULL without -tt_check */
  FieldError field_error;      /* with SOLVER_BOTH */
  FullGridBudget budget;
  SplitChoice split;
  StartSource *start_source; /* while it starts */
  double step_nanoseconds;   /* on the full grid, at the start or the load */
  bool advised_full_grid;
  bool svd_fits;
  Row findings;
};

Simulation *simulation_create(const Team *team, const Problem *problem, double available) {
  return simulation_create_on(team, problem, problem->space, available);
}

static void create_plasmas(Simulation *simulation) {
  const Problem *problem = &simulation->problem;
  for (int i = 0; i < simulation->solutions; i++) {
    const Solver solver = i == 0 && problem->solver != SOLVER_FULL ? SOLVER_TRAIN : SOLVER_FULL;
    simulation->solution[i] =
        (Solution){.plasma = plasma_create(problem, simulation->space, &simulation->applied, solver)};
  }
  if (problem->check) simulation->check = error_check_create(&simulation->solution[0].plasma);
}

static void destroy_plasmas(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++) plasma_destroy(&simulation->solution[i].plasma);
  error_check_destroy(&simulation->check);
}

/* For another scheme. */
static void renew_plasmas(Simulation *simulation) {
  destroy_plasmas(simulation);
  create_plasmas(simulation);
}

Simulation *simulation_create_on(const Team *team, const Problem *problem, const Axis axes[],
                                 double available) {
  Simulation *simulation = NEW(Simulation, 1);
  Mesh *space = mesh_create(team, axes, problem->space_axes, problem->degree);
  simulation->problem = *problem;
  simulation->space = space;
  simulation->clock = clock_start(&simulation->problem);
  simulation->applied = applied_create(space, &simulation->clock);
  simulation->solutions = problem->solver == SOLVER_BOTH ? 2 : 1;
  create_plasmas(simulation);
  simulation->steps = (StepControl){&simulation->clock, &simulation->applied, simulation->solutions,
                                    .solution = simulation->solution};

  simulation->budget =
      (FullGridBudget){.memory = available - budget_space_bytes(team, problem), .disk = INFINITY};
  simulation->svd_fits = budget_fits(
      team, budget_bytes_with(problem, space, SOLVER_BOTH) + budget_svd_bytes(problem, space), available);
  return simulation;
}

void simulation_limit_state(Simulation *simulation, double bytes) {
  simulation->budget.disk = bytes;
}

void simulation_destroy(Simulation **simulation) {
  Simulation *s = *simulation;
  if (!s) return;
  destroy_plasmas(s);
  applied_destroy(&s->applied);
  mesh_destroy(&s->space);
  free(s);
  *simulation = NULL;
}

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

static Status with_code(Status code, Status status) {
  return status == STATUS_OK || status == STATUS_STOPPED ? status : code;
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
    renew_plasmas(simulation);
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

static Status check_all(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++)
    TRY(blow_up_check(&simulation->solution[i].watch, &simulation->solution[i].plasma));
  return STATUS_OK;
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
  TRY(check_all(simulation));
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
  if (problem->integrator != integrator || problem->flux != flux) renew_plasmas(simulation);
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

static void mirror(Simulation *simulation) {
  simulation->compression_at_t_end = simulation_compression(simulation);
  for (int i = 0; i < simulation->solutions; i++) plasma_mirror(&simulation->solution[i].plasma);
  if (simulation->check) error_check_mirror(simulation->check);
  clock_count_mirroring(&simulation->clock);
}

/* It goes by the count of steps alone, so that neither output nor a restart changes the steps. */
static Status check_up(Simulation *simulation) {
  TRY(check_all(simulation));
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
  if (clock_landed(clock)) TRY(check_all(simulation));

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

Progress simulation_progress(const Simulation *simulation) {
  const Clock *clock = &simulation->clock;
  return (Progress){.step = (int64_t)clock->step,
                    .time = clock->time,
                    .end = clock_end(clock),
                    .dt = clock->dt,
                    .settled_dt = simulation->steps.settled_dt > 0 ? simulation->steps.settled_dt : clock->dt,
                    .stable_cause = simulation->steps.limit.cause,
                    .stable_dt = simulation->steps.limit.step,
                    .step_seconds = 1e-9 * simulation->step_nanoseconds,
                    .next_step_factor = problem_may_split(&simulation->problem) &&
                                                simulation->split.gain > 0 &&
                                                !plasma_holds_any_train(&simulation->solution[0].plasma)
                                            ? fmax(simulation->split.length, 1)
                                            : 1,
                    .landed = clock_landed(clock),
                    .finished = clock_finished(clock)};
}

const Problem *simulation_problem(const Simulation *simulation) {
  return &simulation->problem;
}

Scheme simulation_scheme(const Simulation *simulation) {
  const Problem *problem = &simulation->problem;
  const bool by_choice_alone = simulation->split.since > 0 || (problem_splits(problem) && problem->check);
  return (Scheme){by_choice_alone ? INTEGRATOR_AUTO : problem->integrator, problem->flux,
                  simulation->solution[0].plasma.field_model.flux};
}

bool simulation_writes_cores(const Simulation *simulation) {
  if (simulation->problem.solver != SOLVER_AUTO) return false;
  return !problem_splits(&simulation->problem) ||
         solver_choice_fits(&simulation->solution[0].plasma, 0,
                            (FullGridBudget){simulation->budget.memory, INFINITY});
}

int simulation_solutions(const Simulation *simulation) {
  return simulation->solutions;
}

Status simulation_diagnose(Simulation *simulation, int solution, Diagnostics *row) {
  Solution *own = &simulation->solution[solution];
  event_begin(EVENT_DIAGNOSE);
  Status status = blow_up_check(&own->watch, &own->plasma);
  if (status == STATUS_OK) diagnostics_measure(&own->plasma, &own->row);
  event_end(EVENT_DIAGNOSE);
  TRY(status);
  if (solution == 0 && simulation->solutions == 2) {
    event_begin(EVENT_COMPARE);
    f_error_measure(&own->plasma, &simulation->solution[1].plasma, &own->row);
    event_end(EVENT_COMPARE);
    row_add(&own->row, simulation->field_error.worst, "field_error");
  }
  if (solution == 0 && simulation->check)
    row_add(&own->row, error_check_estimate(simulation->check), "error_estimate");
  diagnostics_add_details(&own->plasma, &own->row);
  *row = (Diagnostics){own->row.count, own->row.column};
  return STATUS_OK;
}

Diagnostics simulation_findings(Simulation *simulation) {
  const Solution *run = &simulation->solution[0];
  Row *row = &simulation->findings;
  row->count = 0;
  for (int s = 0; s < simulation->problem.species_count; s++) {
    const char *name = simulation->problem.species[s].name;
    if (plasma_stands_in_for_train(&run->plasma, s))
      row_add(row, run->plasma.cost[s].full_grid_since, "full_grid_since%s%s", *name ? "_" : "", name);
  }
  if (problem_splits(&simulation->problem) && simulation->problem.integrator_origin == CHOSEN)
    row_add(row, simulation->split.since, "split_since");
  if (problem_splits(&simulation->problem))
    row_add(row, run->plasma.pace.damped_energy, "damped_light_energy");
  if (simulation->solutions == 2) {
    f_error_measure(&run->plasma, &simulation->solution[1].plasma, row);
    row_add(row, simulation->field_error.worst, "field_error");
  }
  if (simulation->check) row_add(row, error_check_estimate(simulation->check), "error_estimate");
  return (Diagnostics){row->count, row->column};
}

double simulation_compression(const Simulation *simulation) {
  if (simulation->clock.mirrorings > 0) return simulation->compression_at_t_end;
  double full = 0, stored = 0;
  for (int s = 0; s < simulation->problem.species_count; s++) {
    const Distribution *f = simulation_distribution(simulation, 0, s);
    double size = species_velocity_points(f->species, simulation->problem.degree);
    full += size;
    stored += size / f->methods->storage(f).compression;
  }
  return full / stored;
}

Status simulation_reversal_error(Simulation *simulation, int solution, double *error) {
  *error = 0;
  for (int s = 0; s < simulation->problem.species_count; s++) {
    Distribution *f = simulation_distribution(simulation, solution, s);
    double distance = 0;
    TRY(f->methods->distance_from_start(f, &distance));
    *error = hypot(*error, distance);
  }
  return STATUS_OK;
}

Status simulation_needed_ranks(Simulation *simulation, int species, int rank[MAX_BONDS]) {
  if (!simulation->svd_fits)
    return status_error(STATUS_REFUSED,
                        "the TT-SVD of the full grid needs %.3g GB more on a process than fits",
                        budget_svd_bytes(&simulation->problem, simulation->space) / 1e9);
  event_begin(EVENT_COMPARE);
  Status status = train_distribution_needed_ranks(simulation_distribution(simulation, 0, species),
                                                  simulation_distribution(simulation, 1, species), rank);
  event_end(EVENT_COMPARE);
  return status;
}

const Mesh *simulation_space(const Simulation *simulation) {
  return simulation->space;
}

const Plasma *simulation_plasma(const Simulation *simulation, int solution) {
  return &simulation->solution[solution].plasma;
}

Force simulation_fields(const Simulation *simulation, int solution) {
  return force_of(simulation->solution[solution].plasma.fields);
}

Distribution *simulation_distribution(const Simulation *simulation, int solution, int species) {
  return simulation->solution[solution].plasma.f[species];
}
