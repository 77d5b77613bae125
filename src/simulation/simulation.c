#include "simulation/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "monitor/f_error.h"
#include "monitor/faults.h"
#include "monitor/watch.h"
#include "plasma/equation.h"
#include "simulation/error_check.h"
#include "simulation/solver_choice.h"
#include "vlasov/train/train_distribution.h"

/* Steps between the checks that read all of f. */
enum { CHECK_EVERY = 16 };

/* A run of fewer steps is a trial, and needs no advice on its speed. */
enum { ADVISE_FROM = 64 };

/* Of a run in which something is applied that varies in time. */
enum { FEWEST_STEPS = 100 };

typedef struct {
  Plasma plasma;
  Watch watch;
  Row row;
} Solution;

/* Of each solution in an archive. */
static const char *prefix_of(int solution) {
  return solution == 0 ? "0/" : "1/";
}

struct Simulation {
  const Problem *problem;
  Mesh *space;
  Clock clock;
  AppliedFields applied;
  int solutions;
  Solution solution[2];
  FaultLog faults;
  StableStep limit;            /* for the next step, over all solutions */
  double compression_at_t_end; /* of the reversal test, once it has turned back */
  ErrorCheck *check;           /* NULL without -tt_check */
  FieldError field_error;      /* with SOLVER_BOTH */
  Room room;
  bool svd_fits;
  double settled_dt; /* the last choice of a step, but for the ramp of a supply */
  Row findings;
};

/* The mesh, the fields and their scratch: arrays over this process's points of space. */
static double space_bytes(const Team *team, const Problem *problem) {
  enum { ARRAYS = 56 };
  double cells = 1;
  for (int a = 0; a < problem->space_axes; a++) cells *= problem->space[a].cells;
  return ceil(cells / team->size) * pow(problem->degree + 1, problem->space_axes) * ARRAYS * sizeof(double);
}

static double bytes_with(const Problem *problem, const Mesh *space, Solver solver) {
  double bytes = space_bytes(space->team, problem);
  for (int s = 0; s < problem->species_count; s++) {
    if (solver != SOLVER_FULL)
      bytes += (problem->check ? 2 : 1) * plasma_distribution_bytes(problem, space, s, SOLVER_TRAIN);
    if (solver_has_full_grid(solver)) bytes += plasma_distribution_bytes(problem, space, s, SOLVER_FULL);
  }
  if (solver == SOLVER_BOTH) bytes += f_error_bytes(problem, space);
  return bytes;
}

static bool fits_everywhere(const Team *team, double bytes, double available) {
  double excess = bytes - available;
  team_max(team, &excess, 1);
  return excess <= 0;
}

double simulation_bytes(const Team *team, const Problem *problem, double available) {
  if (!fits_everywhere(team, space_bytes(team, problem), available)) return space_bytes(team, problem);
  Mesh *space = mesh_create(team, problem->space, problem->space_axes, problem->degree);
  double bytes = bytes_with(problem, space, problem->solver);
  mesh_destroy(&space);
  return bytes;
}

/* The TT-SVD works on about four copies of one species' full grid. */
static double svd_bytes(const Problem *problem, const Mesh *space) {
  double most = 0;
  for (int s = 0; s < problem->species_count; s++)
    most = fmax(most, species_velocity_points(&problem->species[s], problem->degree));
  return 4 * most * space->points * sizeof(double);
}

Simulation *simulation_create(const Team *team, const Problem *problem, double available) {
  return simulation_create_on(team, problem, problem->space, available);
}

Simulation *simulation_create_on(const Team *team, const Problem *problem, const Axis axes[],
                                 double available) {
  Simulation *simulation = NEW(Simulation, 1);
  Mesh *space = mesh_create(team, axes, problem->space_axes, problem->degree);
  simulation->problem = problem;
  simulation->space = space;
  simulation->clock = clock_start(problem);
  simulation->applied = applied_create(space, &simulation->clock);
  if (problem->solver != SOLVER_FULL)
    simulation->solution[simulation->solutions++].plasma =
        plasma_create(problem, space, &simulation->applied, SOLVER_TRAIN);
  if (solver_has_full_grid(problem->solver))
    simulation->solution[simulation->solutions++].plasma =
        plasma_create(problem, space, &simulation->applied, SOLVER_FULL);
  if (problem->check) simulation->check = error_check_create(&simulation->solution[0].plasma);

  simulation->room = (Room){.memory = available - space_bytes(team, problem), .disk = INFINITY};
  simulation->svd_fits =
      fits_everywhere(team, bytes_with(problem, space, SOLVER_BOTH) + svd_bytes(problem, space), available);
  return simulation;
}

void simulation_limit_state(Simulation *simulation, double bytes) {
  simulation->room.disk = bytes;
}

void simulation_destroy(Simulation **simulation) {
  Simulation *s = *simulation;
  if (!s) return;
  for (int i = 0; i < s->solutions; i++) plasma_destroy(&s->solution[i].plasma);
  error_check_destroy(&s->check);
  applied_destroy(&s->applied);
  mesh_destroy(&s->space);
  free(s);
  *simulation = NULL;
}

/* The stable limit with the applied fields at `time`, from a look at the fields that also finds blow-ups. */
static Status survey(Simulation *simulation, double time, StableStep *tightest) {
  *tightest = (StableStep){.step = INFINITY};
  for (int i = 0; i < simulation->solutions; i++) {
    Solution *solution = &simulation->solution[i];
    StableStep limit;
    TRY(stable_step_measure(&solution->plasma, time, &limit));
    TRY(watch_glance(&solution->watch, &solution->plasma, limit.peak_field));
    if (limit.step <= tightest->step) *tightest = limit;
  }
  return STATUS_OK;
}

/* Shortens an automatic step until it follows the applied fields, and is stable with those at its end. */
static Status follow_applied_fields(Simulation *simulation, double *h) {
  const Clock *clock = &simulation->clock;
  *h = fmin(*h, simulation->problem->t_end / FEWEST_STEPS);
  const double shortest = 1e-7 * *h; /* for a jump, which no step follows */
  if (clock->step > 0) *h = fmin(*h, fmax(2 * clock->dt, 1e-3 * *h));
  while (*h > shortest) {
    bool smooth = false;
    TRY(applied_is_smooth(&simulation->applied, clock->time, clock_next(clock, *h).h, &smooth));
    if (smooth) break;
    *h *= 0.7;
  }
  StableStep at_end;
  TRY(survey(simulation, clock_next(clock, *h).to, &at_end));
  *h = fmin(*h, simulation->problem->cfl * at_end.step);
  return STATUS_OK;
}

static Status choose_step(Simulation *simulation, Tick *tick) {
  const Clock *clock = &simulation->clock;
  const double stable = stable_step_automatic(simulation->limit, clock);
  const double ramp =
      fmin(stable, supply_longest_step(&simulation->applied.supply, clock->step > 0 ? clock->dt : 0));
  double longest = ramp;
  if (simulation->problem->dt == 0 && simulation->applied.varies)
    TRY(follow_applied_fields(simulation, &longest));
  const double unfollowed =
      simulation->applied.varies ? fmin(stable, simulation->problem->t_end / FEWEST_STEPS) : stable;
  simulation->settled_dt = clock_next(clock, longest < ramp ? longest : unfollowed).h;
  *tick = clock_next(&simulation->clock, longest);
  Watch *first = &simulation->solution[0].watch;
  TRY(watch_step(first, simulation->space->team, tick->h, simulation->limit));
  if (simulation->problem->dt > 0) watch_pulses(first, &simulation->applied, tick->h);
  simulation->solution[1].watch.excess = first->excess; /* one warning, but either may blow up */
  return STATUS_OK;
}

/* What follows a start or a load. */
static Status prepare(Simulation *simulation) {
  TRY(applied_check(&simulation->applied));
  for (int i = 0; i < simulation->solutions; i++) {
    Solution *solution = &simulation->solution[i];
    diagnostics_measure(&solution->plasma, &solution->row);
    double energy =
        diagnostics_find((Diagnostics){solution->row.count, solution->row.column}, "energy_total");
    solution->watch = watch_begin(&solution->plasma, &simulation->clock, energy);
  }
  return survey(simulation, simulation->clock.time, &simulation->limit);
}

static Status with_code(Status code, Status status) {
  return status == STATUS_OK || status == STATUS_STOPPED ? status : code;
}

static Status start(Simulation *simulation) {
  Plasma *run = &simulation->solution[0].plasma;
  int most_rank[MAX_SPECIES];
  bool chooses = simulation->problem->solver == SOLVER_AUTO;
  if (chooses) solver_choice_start_ranks(run, simulation->room, most_rank);
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_start(&simulation->solution[i].plasma, chooses ? most_rank : NULL));
  if (simulation->check) TRY(error_check_start(simulation->check, run));
  TRY(prepare(simulation));
  Tick first;
  TRY(choose_step(simulation, &first));
  simulation->clock.dt = first.h;
  simulation->faults = faults_of_start(&simulation->solution[0].plasma);
  if (!simulation->problem->species[0].train.rough) watch_rank_cap(&simulation->solution[0].watch, run);
  return STATUS_OK;
}

Status simulation_start(Simulation *simulation) {
  event_begin(EVENT_START);
  Status status = start(simulation);
  event_end(EVENT_START);
  return with_code(STATUS_REFUSED, status);
}

static void set_start_source(Simulation *simulation, StartSource *source) {
  for (int i = 0; i < simulation->solutions; i++) simulation->solution[i].plasma.start_source = source;
  if (simulation->check) simulation->check->plasma.start_source = source;
}

Status simulation_start_from(Simulation *simulation, StartSource *source) {
  set_start_source(simulation, source);
  Status status = simulation_start(simulation);
  set_start_source(simulation, NULL);
  return status;
}

static Status check_all(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++)
    TRY(watch_check(&simulation->solution[i].watch, &simulation->solution[i].plasma));
  return STATUS_OK;
}

static Status transfer(Simulation *simulation, Archive *archive, Transfer direction) {
  ArchiveGroup group = archive_group(archive, direction, "compression");
  TRY(GROUP_NUMBERS(&group, "", &simulation->compression_at_t_end));
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_transfer(&simulation->solution[i].plasma, archive, direction, prefix_of(i)));
  TRY(faults_transfer(&simulation->faults, &simulation->solution[0].plasma, archive, direction));
  group = archive_group(archive, direction, "field_error");
  if (simulation->solutions == 2) TRY(field_error_transfer(&simulation->field_error, &group, ""));
  return simulation->check ? error_check_transfer(simulation->check, archive, direction, prefix_of(0))
                           : STATUS_OK;
}

Status simulation_save(Simulation *simulation, Archive *archive) {
  TRY(check_all(simulation));
  TRY(clock_save(&simulation->clock, archive));
  return transfer(simulation, archive, SAVING);
}

/* Refuses an archive of -solver auto whose full grids this run has no memory to hold, or to compress. */
static Status check_room_to_load(const Simulation *simulation, Archive *archive) {
  const Problem *problem = simulation->problem;
  if (solver_has_full_grid(problem->solver)) return STATUS_OK;
  double bytes = 0;
  for (int s = 0; s < problem->species_count; s++)
    if (plasma_archive_has_full_grid(archive, prefix_of(0), s))
      bytes +=
          (problem->check ? 2 : 1) * plasma_distribution_bytes(problem, simulation->space, s, SOLVER_FULL);
  if (bytes > 0 && problem->solver == SOLVER_TRAIN) bytes += svd_bytes(problem, simulation->space);
  if (fits_everywhere(simulation->space->team, bytes, fmax(simulation->room.memory, 0))) return STATUS_OK;
  return status_error(STATUS_REFUSED,
                      "the run in the checkpoint has moved to the full grid, for which there is too little "
                      "memory here: restart with -solver auto, on as many nodes as before");
}

Status simulation_load(Simulation *simulation, Archive *archive) {
  Plasma *run = &simulation->solution[0].plasma;
  if (!simulation->check && error_check_is_in(archive))
    return status_error(STATUS_REFUSED,
                        "the checkpoint is of a run with -tt_check, whose history has the column "
                        "error_estimate: give -tt_check again");
  TRY(check_room_to_load(simulation, archive));
  TRY(clock_load(&simulation->clock, archive));
  TRY(transfer(simulation, archive, LOADING));
  const bool needs_trains =
      simulation->problem->solver == SOLVER_TRAIN ||
      (simulation->problem->solver == SOLVER_AUTO && simulation->room.disk == 0 && simulation->svd_fits);
  for (int s = 0; needs_trains && s < simulation->problem->species_count; s++)
    if (!plasma_holds_train(run, s)) TRY(plasma_move_to_train(run, s));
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

/* Moves a species whose train has become too slow to the full grid, or under -solver tt advises it. */
static void choose_solvers(Simulation *simulation) {
  const Problem *problem = simulation->problem;
  Solution *run = &simulation->solution[0];
  if (solver_has_full_grid(problem->solver)) return;
  for (int s = 0; s < problem->species_count; s++) {
    if (!solver_choice_too_slow(&run->plasma, s) || run->watch.warned_of_cost ||
        !solver_choice_fits(&run->plasma, s, simulation->room))
      continue;
    if (problem->solver == SOLVER_AUTO)
      plasma_move_to_full_grid(&run->plasma, s, simulation->clock.time);
    else if (simulation->clock.step >= ADVISE_FROM)
      watch_cost(&run->watch, &run->plasma, s);
  }
}

FullGrids simulation_full_grids(const Simulation *simulation, bool after_next_step) {
  const Problem *problem = simulation->problem;
  const Plasma *run = &simulation->solution[0].plasma;
  FullGrids grids = {0};
  for (int s = 0; problem->solver == SOLVER_AUTO && s < problem->species_count; s++) {
    const bool moves = after_next_step && plasma_holds_train(run, s) && solver_choice_too_slow(run, s) &&
                       solver_choice_fits(run, s, simulation->room);
    if (plasma_holds_train(run, s) && !moves) continue;
    const double solutions = problem->check ? 2 : 1;
    grids.grows |= moves;
    grids.bytes += solutions * species_velocity_points(&problem->species[s], problem->degree) *
                   simulation->space->cells * simulation->space->nodes * sizeof(double);
    grids.step_seconds += solutions * solver_choice_full_step_seconds(run, s);
  }
  return grids;
}

static Status step(Simulation *simulation) {
  Clock *clock = &simulation->clock;
  if (clock_landed(clock)) mirror(simulation);
  choose_solvers(simulation);

  Tick tick;
  TRY(choose_step(simulation, &tick));
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_step(&simulation->solution[i].plasma, clock->time, tick.h));
  double before = clock->time;
  clock_advance(clock, tick);

  if (fmod(clock->step, CHECK_EVERY) == 0)
    TRY(check_up(simulation));
  else if (problem_is_supplied(simulation->problem)) /* the density may grow from nothing */
    for (int i = 0; i < simulation->solutions; i++) plasma_measure_frequency(&simulation->solution[i].plasma);
  TRY(survey(simulation, clock->time, &simulation->limit));
  if (clock_landed(clock)) TRY(check_all(simulation));

  Solution *first = &simulation->solution[0];
  if (simulation->check) TRY(error_check_step(simulation->check, &first->plasma, before, tick));
  if (simulation->solutions == 2)
    field_error_update(&simulation->field_error, &first->plasma, &simulation->solution[1].plasma,
                       clock->time);
  if (clock_landed(clock) && clock->mirrorings == 1) mirror(simulation);

  if (!simulation->faults.loss_explained) watch_losses(&first->watch, &first->plasma);
  const bool checks = fmod(clock->step, CHECK_EVERY) == 0 || clock_finished(clock);
  if (checks) faults_of_state(&simulation->faults, &first->plasma, &first->watch);
  if (checks || clock->step == 1) faults_of_thinness(&simulation->faults, &first->plasma, clock);
  watch_rank_cap(&first->watch, &first->plasma);
  watch_faintness(&first->watch, &first->plasma);
  if (!solver_has_full_grid(simulation->problem->solver))
    solver_choice_account(&first->plasma, clock->step == 1);
  return STATUS_OK;
}

Status simulation_step(Simulation *simulation) {
  return clock_finished(&simulation->clock) ? STATUS_OK : with_code(STATUS_FAILED, step(simulation));
}

Progress simulation_progress(const Simulation *simulation) {
  const Clock *clock = &simulation->clock;
  return (Progress){.step = (int64_t)clock->step,
                    .time = clock->time,
                    .end = simulation->problem->t_end * (simulation->problem->reverse ? 2 : 1),
                    .dt = clock->dt,
                    .settled_dt = simulation->settled_dt > 0 ? simulation->settled_dt : clock->dt,
                    .stable_cause = simulation->limit.cause,
                    .stable_dt = simulation->limit.step,
                    .landed = clock_landed(clock),
                    .finished = clock_finished(clock)};
}

int simulation_solutions(const Simulation *simulation) {
  return simulation->solutions;
}

Status simulation_diagnose(Simulation *simulation, int solution, Diagnostics *row) {
  Solution *own = &simulation->solution[solution];
  event_begin(EVENT_DIAGNOSE);
  Status status = watch_check(&own->watch, &own->plasma);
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
  for (int s = 0; s < simulation->problem->species_count; s++) {
    const char *name = simulation->problem->species[s].name;
    if (plasma_stands_in_for_train(&run->plasma, s))
      row_add(row, run->plasma.cost[s].full_grid_since, "full_grid_since%s%s", *name ? "_" : "", name);
  }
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
  for (int s = 0; s < simulation->problem->species_count; s++) {
    const Distribution *f = simulation_distribution(simulation, 0, s);
    double size = species_velocity_points(f->species, simulation->problem->degree);
    full += size;
    stored += size / f->methods->storage(f).compression;
  }
  return full / stored;
}

Status simulation_reversal_error(Simulation *simulation, int solution, double *error) {
  *error = 0;
  for (int s = 0; s < simulation->problem->species_count; s++) {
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
                        svd_bytes(simulation->problem, simulation->space) / 1e9);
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
