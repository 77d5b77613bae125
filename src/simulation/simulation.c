/* A simulation's life, and what is read from it. */
#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "monitor/blow_up.h"
#include "monitor/diagnostics.h"
#include "monitor/f_error.h"
#include "plasma/equation.h"
#include "plasma/start_shape.h"
#include "simulation/memory_budget.h"
#include "simulation/simulation.h"
#include "simulation/state.h"
#include "vlasov/train/train_distribution.h"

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

void simulation_renew_plasmas(Simulation *simulation) {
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

Status simulation_check_soundness(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++)
    TRY(blow_up_check(&simulation->solution[i].watch, &simulation->solution[i].plasma));
  return STATUS_OK;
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
    row_add(row, simulation->problem.permittivity * run->plasma.pace.damped_energy, "damped_light_energy");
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
    TRY(start_shape_distance(f, &distance));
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
