#include "simulation/plasma.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/full.h"
#include "vlasov/train.h"

static int states_used(const Problem *problem) {
  return problem->integrator == INTEGRATOR_RK3 ? 3 : 2;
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
                   .maxwell = maxwell_on(space, problem->light_speed),
                   .fields = {vector_create(space, has_e), vector_create(space, has_b)},
                   .current = vector_create(space, has_e)};
  for (int s = 0; s < problem->species_count; s++)
    plasma.f[s] =
        solver == SOLVER_FULL
            ? full_distribution_create(space, &problem->species[s], problem->flux, states_used(problem))
            : train_distribution_create(space, &problem->species[s], problem->flux);
  return plasma;
}

void plasma_destroy(Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->f[s]->methods->destroy(plasma->f[s]);
  vector_destroy(&plasma->fields.e);
  vector_destroy(&plasma->fields.b);
  vector_destroy(&plasma->current);
}

double plasma_distribution_bytes(const Problem *problem, const Mesh *space, Solver solver) {
  double bytes = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    bytes += solver == SOLVER_FULL ? full_distribution_bytes(space, s, states_used(problem))
                                   : train_distribution_bytes(space, s);
  return bytes;
}

/* uniform + the sum over species of weight(species) * density, in scratch. */
static double *sum_densities(const Plasma *plasma, double uniform, double (*weight)(const Species *)) {
  int points = plasma->space->points;
  double *sum = SCRATCH(double, points), *density = SCRATCH(double, points);
  for (int i = 0; i < points; i++) sum[i] = uniform;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.density = density});
    for (int i = 0; i < points; i++) sum[i] += weight(f->species) * density[i];
  }
  return sum;
}

static double charge_of(const Species *species) {
  return species->charge;
}

static double square_charge_over_mass(const Species *species) {
  return species->charge * species->charge / species->mass;
}

double *plasma_charge(const Plasma *plasma) {
  return sum_densities(plasma, plasma->background, charge_of);
}

void plasma_measure_frequency(Plasma *plasma) {
  SCRATCH_SCOPE;
  double square = scalar_largest(sum_densities(plasma, 0, square_charge_over_mass), plasma->space->points);
  team_max(plasma->space->team, &square, 1);
  plasma->plasma_frequency = sqrt(square);
}

static Status start_species(Plasma *plasma, int s) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  Distribution *f = plasma->f[s];
  TRY(f->methods->start(f));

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

Status plasma_start(Plasma *plasma) {
  SCRATCH_SCOPE;
  const Problem *problem = plasma->problem;
  TRY(start_vector(plasma->space, problem->e_start, plasma->fields.e));
  TRY(start_vector(plasma->space, problem->b_start, plasma->fields.b));
  for (int s = 0; s < problem->species_count; s++) TRY(start_species(plasma, s));
  if (problem->gauss_start) maxwell_satisfy_gauss(&plasma->maxwell, plasma->fields.e, plasma_charge(plasma));
  plasma_measure_frequency(plasma);
  return STATUS_OK;
}

Status plasma_transfer(Plasma *plasma, Archive *archive, Direction direction, int solution) {
  Section section = section_of(archive, direction, "%d/", solution);
  TRY(SECTION_NUMBERS(&section, "plasma", &plasma->background, &plasma->plasma_frequency));
  TRY(section_vector(&section, 'E', plasma->space, plasma->fields.e));
  TRY(section_vector(&section, 'B', plasma->space, plasma->fields.b));
  TRY(section_vector(&section, 'J', plasma->space, plasma->current));
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Ledger *ledger = &plasma->ledger[s];
    section = section_of(archive, direction, "%d/species%d/", solution, s);
    TRY(SECTION_NUMBERS(&section, "ledger", &ledger->start_particles, &ledger->start_norm, &ledger->lost));
    TRY(section_distribution(&section, plasma->f[s]));
  }
  return STATUS_OK;
}

void plasma_mirror(Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->f[s]->methods->mirror(plasma->f[s]);
  vector_scale(plasma->fields.b, -1);
  vector_scale(plasma->current, -1);
}

Force force_of(Fields fields) {
  Force force;
  for (int c = 0; c < 3; c++) {
    force.e[c] = fields.e.component[c];
    force.b[c] = fields.b.component[c];
  }
  return force;
}
