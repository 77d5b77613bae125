#include "plasma/plasma.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "plasma/equation.h"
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

void plasma_renew_distribution(Plasma *plasma, int species, Solver solver) {
  replace_distribution(plasma, species, create_distribution(plasma, species, solver));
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
  if (problem->background == BACKGROUND_FORMULA) plasma.background_shape = NEW(double, space->points);
  if (problem_has_field_reservoir(problem))
    plasma.from_reservoirs = (Fields){vector_create(space, has_e), vector_create(space, has_b)};
  for (int s = 0; s < problem->species_count; s++) plasma.f[s] = create_distribution(&plasma, s, solver);
  return plasma;
}

void plasma_destroy(Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->f[s]->methods->destroy(plasma->f[s]);
  field_model_destroy(&plasma->field_model);
  free(plasma->background_shape);
  vector_destroy(&plasma->from_reservoirs.e);
  vector_destroy(&plasma->from_reservoirs.b);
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

void plasma_background(const Plasma *plasma, double *charge) {
  for (int i = 0; i < plasma->space->points; i++)
    charge[i] = plasma->background_shape ? plasma->background_shape[i] : plasma->background;
}

Status plasma_incoming_light(const Plasma *plasma, double time, Fields *incoming) {
  *incoming = plasma->from_reservoirs;
  if (!applied_has_light(plasma->applied)) return STATUS_OK;
  *incoming = (Fields){vector_scratch_zeros(plasma->fields.e), vector_scratch_zeros(plasma->fields.b)};
  fields_add(*incoming, 1, plasma->from_reservoirs);
  return applied_add_light(plasma->applied, &plasma->field_model, time, *incoming);
}

Status plasma_field_rate(const Plasma *plasma, double time, Fields *rate) {
  *rate = field_rate(&plasma->field_model, plasma->fields, plasma->current);
  SCRATCH_SCOPE;
  Fields incoming;
  TRY(plasma_incoming_light(plasma, time, &incoming));
  fields_add(*rate, 1, incoming);
  return STATUS_OK;
}

void plasma_tell_nominal_outflows(const Plasma *plasma) {
  double particles = 0;
  for (int s = 0; s < plasma->problem->species_count; s++)
    particles = fmax(particles, plasma->ledger[s].start_particles);
  outflows_tell_nominal(plasma->problem, plasma->space, particles);
}

double *plasma_charge(const Plasma *plasma, State state) {
  const int points = plasma->space->points;
  double *charge = SCRATCH(double, points), *density = SCRATCH(double, points);
  plasma_background(plasma, charge);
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
  if (!plasma->field_model.equations->follow_charge)
    return plasma_incoming_light(plasma, time, &sources->incoming);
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

double plasma_background_energy(const Plasma *plasma) {
  const FieldModel *model = &plasma->field_model;
  return model->equations->background_energy ? model->equations->background_energy(model) : 0;
}

double plasma_energy(const Plasma *plasma) {
  SCRATCH_SCOPE;
  double energy = field_energy(&plasma->field_model, plasma->fields) + plasma_background_energy(plasma),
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

void plasma_sum_current(Plasma *plasma) {
  SCRATCH_SCOPE;
  const Vector flow = vector_scratch_copy(plasma->current);
  vector_zero(plasma->current);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.flow = {flow.component[0], flow.component[1], flow.component[2]}});
    vector_add(plasma->current, f->species->charge, flow);
  }
}

/* The other integrators may leave trains, and the current of half a step before. */
void plasma_begin_split(Plasma *plasma) {
  plasma->integrator = integrator_of(plasma->problem);
  for (int s = 0; s < plasma->problem->species_count; s++)
    if (plasma_holds_train(plasma, s)) plasma_move_to_full_grid(plasma, s, plasma->applied->clock->time);
  plasma_sum_current(plasma);
}

void plasma_mirror(Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->f[s]->methods->mirror(plasma->f[s]);
  vector_scale(plasma->fields.b, -1);
  vector_scale(plasma->current, -1);
}
