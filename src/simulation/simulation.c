#include "simulation/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "simulation/diagnostics.h"
#include "simulation/review.h"
#include "simulation/watch.h"
#include "vlasov/train.h"

/* Steps between the checks that read all of f. */
enum { CHECK_EVERY = 16 };

typedef struct {
  Plasma plasma;
  Watch watch;
  Row row;
} Solution;

struct Simulation {
  const Problem *problem;
  Mesh *space;
  Clock clock;
  AppliedFields applied;
  int solutions;
  Solution solution[2];
  Limit limit;                 /* for the next step, over all solutions */
  double compression_at_t_end; /* of the reversal test, once it has turned back */
  bool full_grid_fits, svd_fits;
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
  if (solver != SOLVER_FULL) bytes += plasma_distribution_bytes(problem, space, SOLVER_TRAIN);
  if (solver != SOLVER_TRAIN) bytes += plasma_distribution_bytes(problem, space, SOLVER_FULL);
  if (solver == SOLVER_BOTH) bytes += diagnostics_compare_bytes(problem, space);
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
  Simulation *simulation = NEW(Simulation, 1);
  Mesh *space = mesh_create(team, problem->space, problem->space_axes, problem->degree);
  simulation->problem = problem;
  simulation->space = space;
  simulation->clock = clock_start(problem);
  simulation->applied = applied_create(space, &simulation->clock);
  for (Solver solver = SOLVER_TRAIN; solver <= SOLVER_FULL; solver++)
    if (problem->solver == solver || problem->solver == SOLVER_BOTH)
      simulation->solution[simulation->solutions++].plasma =
          plasma_create(problem, space, &simulation->applied, solver);

  simulation->full_grid_fits = fits_everywhere(team, bytes_with(problem, space, SOLVER_FULL), available);
  simulation->svd_fits =
      fits_everywhere(team, bytes_with(problem, space, SOLVER_BOTH) + svd_bytes(problem, space), available);
  return simulation;
}

void simulation_destroy(Simulation **simulation) {
  Simulation *s = *simulation;
  if (!s) return;
  for (int i = 0; i < s->solutions; i++) plasma_destroy(&s->solution[i].plasma);
  applied_destroy(&s->applied);
  mesh_destroy(&s->space);
  free(s);
  *simulation = NULL;
}

/* The stable limit with the applied fields at `time`, from a look at the fields that also finds blow-ups. */
static Status survey(Simulation *simulation, double time, Limit *tightest) {
  *tightest = (Limit){.step = INFINITY};
  for (int i = 0; i < simulation->solutions; i++) {
    Solution *solution = &simulation->solution[i];
    Limit limit;
    TRY(limit_measure(&solution->plasma, time, &limit));
    TRY(watch_glance(&solution->watch, &solution->plasma, limit.peak_field));
    if (limit.step <= tightest->step) *tightest = limit;
  }
  return STATUS_OK;
}

/* Shortens an automatic step until it follows the applied fields, and is stable with those at its end. */
static Status follow_applied_fields(Simulation *simulation, double *h) {
  enum { FEWEST_STEPS = 100 }; /* so that a short pulse does not fall between the samples */
  const Clock *clock = &simulation->clock;
  *h = fmin(*h, simulation->problem->t_end / FEWEST_STEPS);
  double shortest = 1e-4 * *h; /* for a jump, which no step follows */
  if (clock->step > 0) *h = fmin(*h, fmax(2 * clock->dt, shortest));
  while (*h > shortest) {
    bool smooth = false;
    TRY(applied_is_smooth(&simulation->applied, clock->time, clock_next(clock, *h).h, &smooth));
    if (smooth) break;
    *h *= 0.7;
  }
  Limit at_end;
  TRY(survey(simulation, clock_next(clock, *h).to, &at_end));
  *h = fmin(*h, simulation->problem->cfl * at_end.step);
  return STATUS_OK;
}

static Status choose_step(Simulation *simulation, Tick *tick) {
  double longest = simulation->problem->cfl * simulation->limit.step;
  if (simulation->problem->dt == 0 && simulation->applied.varies)
    TRY(follow_applied_fields(simulation, &longest));
  *tick = clock_next(&simulation->clock, longest);
  Watch *first = &simulation->solution[0].watch;
  TRY(watch_step(first, simulation->space->team, tick->h, simulation->limit));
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
  return status == STATUS_OK ? STATUS_OK : code;
}

static Status start(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++) TRY(plasma_start(&simulation->solution[i].plasma));
  TRY(prepare(simulation));
  Tick first;
  TRY(choose_step(simulation, &first));
  simulation->clock.dt = first.h;
  review_start(&simulation->solution[0].plasma);
  watch_rank_cap(&simulation->solution[0].watch, &simulation->solution[0].plasma);
  return STATUS_OK;
}

Status simulation_start(Simulation *simulation) {
  event_begin(EVENT_START);
  Status status = start(simulation);
  event_end(EVENT_START);
  return with_code(STATUS_REFUSED, status);
}

static Status check_all(Simulation *simulation) {
  for (int i = 0; i < simulation->solutions; i++)
    TRY(watch_check(&simulation->solution[i].watch, &simulation->solution[i].plasma));
  return STATUS_OK;
}

static Status transfer(Simulation *simulation, Archive *archive, Direction direction) {
  Section section = section_of(archive, direction, "compression");
  TRY(SECTION_NUMBERS(&section, "", &simulation->compression_at_t_end));
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_transfer(&simulation->solution[i].plasma, archive, direction, i));
  return STATUS_OK;
}

Status simulation_save(Simulation *simulation, Archive *archive) {
  TRY(check_all(simulation));
  TRY(clock_save(&simulation->clock, archive));
  return transfer(simulation, archive, SAVING);
}

Status simulation_load(Simulation *simulation, Archive *archive) {
  TRY(clock_load(&simulation->clock, archive));
  TRY(transfer(simulation, archive, LOADING));
  return with_code(STATUS_REFUSED, prepare(simulation));
}

static void mirror(Simulation *simulation) {
  simulation->compression_at_t_end = simulation_compression(simulation);
  for (int i = 0; i < simulation->solutions; i++) plasma_mirror(&simulation->solution[i].plasma);
  clock_count_mirroring(&simulation->clock);
}

/* It goes by the count of steps alone, so that neither output nor a restart changes the steps. */
static Status check_up(Simulation *simulation) {
  Solution *first = &simulation->solution[0];
  TRY(check_all(simulation));
  for (int i = 0; i < simulation->solutions; i++) plasma_measure_frequency(&simulation->solution[i].plasma);
  if (simulation->problem->solver == SOLVER_TRAIN && simulation->full_grid_fits)
    watch_cost(&first->watch, &first->plasma);
  return STATUS_OK;
}

static Status step(Simulation *simulation) {
  Clock *clock = &simulation->clock;
  if (clock_landed(clock)) mirror(simulation);

  Tick tick;
  TRY(choose_step(simulation, &tick));
  for (int i = 0; i < simulation->solutions; i++)
    TRY(plasma_step(&simulation->solution[i].plasma, clock->time, tick.h));
  clock_advance(clock, tick);

  if (fmod(clock->step, CHECK_EVERY) == 0) TRY(check_up(simulation));
  TRY(survey(simulation, clock->time, &simulation->limit));
  if (clock_landed(clock)) TRY(check_all(simulation));
  if (clock_landed(clock) && clock->mirrorings == 1) mirror(simulation);

  Solution *first = &simulation->solution[0];
  watch_losses(&first->watch, &first->plasma);
  watch_rank_cap(&first->watch, &first->plasma);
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
    diagnostics_compare(&own->plasma, &simulation->solution[1].plasma, &own->row);
    event_end(EVENT_COMPARE);
  }
  *row = (Diagnostics){own->row.count, own->row.column};
  return STATUS_OK;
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

Force simulation_fields(const Simulation *simulation, int solution) {
  return force_of(simulation->solution[solution].plasma.fields);
}

Distribution *simulation_distribution(const Simulation *simulation, int solution, int species) {
  return simulation->solution[solution].plasma.f[species];
}
