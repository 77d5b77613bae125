#include "plasma/plasma.h"

#include <math.h>

#include "base/memory.h"
#include "plasma/equation.h"
#include "plasma/field_sizes.h"
#include "plasma/flux_choice.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/relativity.h"
#include "vlasov/train/train_distribution.h"

static Distribution *create_distribution(const Plasma *plasma, int s, Solver solver) {
  const Problem *problem = plasma->problem;
  if (solver == SOLVER_FULL)
    return full_distribution_create(plasma->space, &problem->species[s], problem->flux,
                                    plasma->integrator->states);
  return train_distribution_create(plasma->space, &problem->species[s], problem->flux);
}

static void replace_distribution(Plasma *plasma, int s, Distribution *f) {
  plasma->f[s]->methods->destroy(plasma->f[s]);
  plasma->f[s] = f;
  scratch_trim();
}

void ledger_book(Ledger *ledger, double duration, ParticleRates rates) {
  ledger->lost += duration * rates.lost;
  ledger->absorbed += duration * rates.absorbed;
  ledger->added += duration * rates.added;
  ledger->most_gained = fmax(ledger->most_gained, fabs(ledger->added) - fmin(ledger->absorbed, 0));
}

Plasma plasma_create(const Problem *problem, const Mesh *space, AppliedFields *applied, Solver solver) {
  bool has_e[3], has_b[3];
  for (int c = 0; c < 3; c++) {
    has_e[c] = problem_has_e(problem, c);
    has_b[c] = problem_has_b(problem, c);
  }
  Plasma plasma = {.problem = problem,
                   .space = space,
                   .applied = applied,
                   .integrator = integrator_of(problem),
                   .field_model = equation_of_fields(problem, space),
                   .fields = {vector_create(space, has_e), vector_create(space, has_b)},
                   .current = vector_create(space, has_e)};
  for (int s = 0; s < problem->species_count; s++) plasma.f[s] = create_distribution(&plasma, s, solver);
  return plasma;
}

void plasma_destroy(Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->f[s]->methods->destroy(plasma->f[s]);
  field_model_destroy(&plasma->field_model);
  for (int s = 0; s < plasma->problem->species_count; s++) collisions_destroy(&plasma->collisions[s]);
  vector_destroy(&plasma->fields.e);
  vector_destroy(&plasma->fields.b);
  vector_destroy(&plasma->current);
}

double plasma_distribution_bytes(const Problem *problem, const Mesh *space, int species, Solver solver) {
  return solver == SOLVER_FULL
             ? full_distribution_bytes(space, &problem->species[species], integrator_of(problem)->states)
             : train_distribution_bytes(space, &problem->species[species]);
}

bool plasma_holds_train(const Plasma *plasma, int species) {
  return plasma->f[species]->is_train;
}

bool plasma_holds_any_train(const Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++)
    if (plasma_holds_train(plasma, s)) return true;
  return false;
}

bool plasma_stands_in_for_train(const Plasma *plasma, int species) {
  return problem_named_solver(plasma->problem) == SOLVER_AUTO && !plasma_holds_train(plasma, species);
}

void plasma_move_to_full_grid(Plasma *plasma, int species, double time) {
  scratch_trim();
  Distribution *full = create_distribution(plasma, species, SOLVER_FULL);
  full_distribution_copy(full, plasma->f[species]);
  replace_distribution(plasma, species, full);
  plasma->cost[species] = (Cost){.full_grid_since = time};
}

Status plasma_move_to_train(Plasma *plasma, int species) {
  Distribution *train = create_distribution(plasma, species, SOLVER_TRAIN);
  Status status = train_distribution_copy(train, plasma->f[species]);
  replace_distribution(plasma, species, train);
  plasma->cost[species] = (Cost){0};
  return status;
}

double *plasma_charge(const Plasma *plasma, State state) {
  const int points = plasma->space->points;
  double *charge = SCRATCH(double, points), *density = SCRATCH(double, points);
  for (int i = 0; i < points; i++) charge[i] = plasma->background;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    if (f->species->charge == 0) continue;
    f->methods->integrals(f, state, 1, &(VelocityWeight){0}, &density);
    for (int i = 0; i < points; i++) charge[i] += f->species->charge * density[i];
  }
  return charge;
}

Status plasma_field_sources(const Plasma *plasma, State state, double time, FieldSources *sources) {
  *sources = (FieldSources){.current = plasma->current};
  if (!plasma->field_model.equations->follow_charge) return STATUS_OK;
  sources->charge = plasma_charge(plasma, state);
  return applied_potentials(plasma->applied, time, &sources->potentials);
}

Status plasma_follow_given_charge(Plasma *plasma, const double *charge, double time) {
  const FieldModel *model = &plasma->field_model;
  if (!model->equations->follow_charge) return STATUS_OK;
  FieldSources sources = {.current = plasma->current, .charge = charge};
  TRY(applied_potentials(plasma->applied, time, &sources.potentials));
  model->equations->follow_charge(model, &sources, plasma->fields);
  return STATUS_OK;
}

Status plasma_follow_charge(Plasma *plasma, State state, double time) {
  if (!plasma->field_model.equations->follow_charge) return STATUS_OK;
  SCRATCH_SCOPE;
  return plasma_follow_given_charge(plasma, plasma_charge(plasma, state), time);
}

double plasma_gauss_error(const Plasma *plasma, const double *charge) {
  const FieldModel *model = &plasma->field_model;
  return model->equations->gauss_error ? model->equations->gauss_error(model, plasma->fields.e, charge) : 0;
}

double plasma_energy(const Plasma *plasma) {
  SCRATCH_SCOPE;
  double energy = field_energy(&plasma->field_model, plasma->fields),
         *square = SCRATCH(double, plasma->space->points);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.square = square});
    energy += f->species->mass / 2 * scalar_integral(plasma->space, square);
  }
  return energy;
}

void plasma_measure_frequency(Plasma *plasma) {
  if (!plasma->field_model.equations->has_e) return; /* nothing oscillates */
  SCRATCH_SCOPE;
  double *sum = scalar_scratch_zeros(plasma->space), *density = SCRATCH(double, plasma->space->points);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Species *species = &plasma->problem->species[s];
    relativity_responding_density(plasma->f[s], density);
    for (int i = 0; i < plasma->space->points; i++)
      sum[i] += species->charge * species->charge / species->mass * density[i];
  }
  double square = scalar_largest(sum, plasma->space->points);
  team_max(plasma->space->team, &square, 1);
  plasma->plasma_frequency = sqrt(square);
}

/* A formula that the train refuses for another reason than its rank, the full grid refuses too. */
static Status start_distribution(Plasma *plasma, StartSource *source, int s, int most_rank) {
  if (source) return source->set_species(source, plasma, s, most_rank);
  if (most_rank > 0) train_distribution_limit_start(plasma->f[s], most_rank);
  if (most_rank != 0) {
    Status status = plasma->f[s]->methods->start(plasma->f[s]);
    if (status != STATUS_REFUSED || most_rank < 0) return status;
  }
  replace_distribution(plasma, s, create_distribution(plasma, s, SOLVER_FULL));
  return plasma->f[s]->methods->start(plasma->f[s]);
}

static Status start_species(Plasma *plasma, StartSource *source, int s, int most_rank) {
  TRY(collisions_prepare(&plasma->collisions[s], plasma->space, &plasma->problem->species[s]));
  TRY(start_distribution(plasma, source, s, most_rank));
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  Distribution *f = plasma->f[s];
  Vector flow = vector_scratch_copy(plasma->current);
  Moments moments = {.density = SCRATCH(double, space->points)};
  for (int c = 0; c < 3; c++) moments.flow[c] = flow.component[c];
  f->methods->moments(f, &moments);
  double particles = scalar_integral(space, moments.density);
  plasma->ledger[s] = (Ledger){.start_particles = particles, .start_norm = f->methods->norm(f)};
  plasma->background -= f->species->charge * particles / mesh_volume(space);
  vector_add(plasma->current, f->species->charge, flow);
  return STATUS_OK;
}

static Status start_vector(const Mesh *space, const Function functions[3], Vector vector) {
  for (int c = 0; c < 3; c++)
    if (vector.component[c]) TRY(mesh_sample(space, &functions[c], 0, vector.component[c]));
  return STATUS_OK;
}

/* A strong field has the energy that the particles would have at the edge of their velocity box. */
double plasma_round_off_energy(const Plasma *plasma) {
  double energy = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Species *species = &plasma->problem->species[s];
    double speed = fmax(fabs(species->velocity[0].lower), fabs(species->velocity[0].upper));
    energy += species->mass / 2 * speed * speed *
              (fabs(plasma->ledger[s].start_particles) + plasma->ledger[s].most_gained);
  }
  return 1e-22 * energy;
}

/* A wave may be seeded by its current alone. Its rate of change then tells the amplitude that it is about to
 * have. A snapshot has told which components are seeded, since its others hold the errors of the run before.
 */
static void measure_seeds(Plasma *plasma, const StartSource *source) {
  SCRATCH_SCOPE;
  FieldSizes *sizes = &plasma->field_sizes;
  field_sizes_raise(sizes, plasma->space, plasma->fields, 1);
  if (plasma->plasma_frequency > 0)
    field_sizes_raise(sizes, plasma->space, field_rate(&plasma->field_model, plasma->fields, plasma->current),
                      1 / plasma->plasma_frequency);
  if (!source) field_sizes_find_seeds(sizes, &plasma->field_model, plasma_round_off_energy(plasma));
}

Status plasma_start(Plasma *plasma, StartSource *source, const int most_rank[]) {
  SCRATCH_SCOPE;
  const Problem *problem = plasma->problem;
  TRY(start_vector(plasma->space, problem->e_start, plasma->fields.e));
  TRY(start_vector(plasma->space, problem->b_start, plasma->fields.b));
  for (int s = 0; s < problem->species_count; s++)
    TRY(start_species(plasma, source, s, most_rank ? most_rank[s] : -1));
  if (source) source->set_fields(source, plasma);
  if ((problem->integrator_origin == CHOSEN || problem_splits(problem)) && !problem->names_field_flux &&
      problem->fields == FIELDS_MAXWELL)
    plasma->field_model.flux = flux_choice_for(problem, plasma->f, plasma->current);
  field_fit_ends(&plasma->field_model, plasma->fields);
  if (problem->gauss_start)
    gauss_law_satisfy(&plasma->field_model, plasma->fields.e, plasma_charge(plasma, STATE_NOW));
  TRY(plasma_follow_charge(plasma, STATE_NOW, 0));
  plasma_measure_frequency(plasma);
  measure_seeds(plasma, source);
  return STATUS_OK;
}

bool plasma_archive_has_full_grid(Archive *archive, const char *prefix, int species) {
  ArchiveGroup group = archive_group(archive, LOADING, "%sspecies%d/", prefix, species);
  return group.archive.has(&group.archive, "f");
}

/* An archive that does not tell ran with the alternating flux, which is the default. */
static Status transfer_field_flux(Plasma *plasma, ArchiveGroup *group) {
  double flux = plasma->field_model.flux;
  if (group_holds(group, "field_flux")) TRY(GROUP_NUMBERS(group, "field_flux", &flux));
  if (!plasma->problem->names_field_flux) plasma->field_model.flux = (FieldFlux)flux;
  return STATUS_OK;
}

/* The other integrators may leave trains, and the current of half a step before. */
void plasma_begin_split(Plasma *plasma) {
  SCRATCH_SCOPE;
  plasma->integrator = integrator_of(plasma->problem);
  const Vector flow = vector_scratch_copy(plasma->current);
  vector_zero(plasma->current);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    if (plasma_holds_train(plasma, s)) plasma_move_to_full_grid(plasma, s, plasma->applied->clock->time);
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.flow = {flow.component[0], flow.component[1], flow.component[2]}});
    vector_add(plasma->current, f->species->charge, flow);
  }
}

static Status transfer_pace(Plasma *plasma, ArchiveGroup *group) {
  Pace *pace = &plasma->pace;
  double *peak = pace->field_peak;
  if (problem_is_paced(plasma->problem) && group_holds(group, "pace"))
    TRY(GROUP_NUMBERS(group, "pace", &pace->measured, &pace->measured_step, &pace->measured_time,
                      &pace->particle_frequency, &pace->light_frequency, &pace->light_amplitude, &pace->calm,
                      &pace->order, &pace->damped_energy, peak, peak + 1, peak + 2, peak + 3, peak + 4,
                      peak + 5));
  if (!problem_splits(plasma->problem)) pace->order = pace->measured = 0;
  if (problem_splits(plasma->problem) && group->direction == LOADING && pace->order == 0)
    plasma_begin_split(plasma);
  return STATUS_OK;
}

Status plasma_transfer(Plasma *plasma, Archive *archive, Transfer direction, const char *prefix) {
  ArchiveGroup group = archive_group(archive, direction, "%s", prefix);
  TRY(GROUP_NUMBERS(&group, "plasma", &plasma->background, &plasma->plasma_frequency));
  TRY(group_vector(&group, 'E', plasma->space, plasma->fields.e));
  TRY(group_vector(&group, 'B', plasma->space, plasma->fields.b));
  TRY(group_vector(&group, 'J', plasma->space, plasma->current));
  TRY(transfer_field_flux(plasma, &group));
  TRY(field_sizes_transfer(&plasma->field_sizes, plasma->problem, &group));
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Ledger *ledger = &plasma->ledger[s];
    group = archive_group(archive, direction, "%sspecies%d/", prefix, s);
    TRY(GROUP_NUMBERS(&group, "ledger", &ledger->start_particles, &ledger->start_norm, &ledger->lost));
    if (group_holds(&group, "supply"))
      TRY(GROUP_NUMBERS(&group, "supply", &ledger->absorbed, &ledger->added, &ledger->most_gained));
    if (group_holds(&group, "cost"))
      TRY(GROUP_NUMBERS(&group, "cost", &plasma->cost[s].excess, &plasma->cost[s].full_grid_since));
    TRY(collisions_prepare(&plasma->collisions[s], plasma->space, &plasma->problem->species[s]));
    TRY(collisions_transfer(&plasma->collisions[s], &group));
    const bool saved_full = direction == LOADING && plasma_archive_has_full_grid(archive, prefix, s);
    if (direction == LOADING && plasma_holds_train(plasma, s) == saved_full)
      replace_distribution(plasma, s,
                           create_distribution(plasma, s, saved_full ? SOLVER_FULL : SOLVER_TRAIN));
    TRY(group_distribution(&group, plasma->f[s]));
  }
  group = archive_group(archive, direction, "%s", prefix);
  return transfer_pace(plasma, &group);
}

void plasma_mirror(Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->f[s]->methods->mirror(plasma->f[s]);
  vector_scale(plasma->fields.b, -1);
  vector_scale(plasma->current, -1);
}
