#include "plasma/stable_step.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/force.h"
#include "vlasov/relativity.h"

/* Largest values over space. They are all doubles, so that one reduction serves. */
typedef struct {
  double e[3], b[3];
  double force[3], growth[3]; /* by velocity axis: |E + v x B| over the box, and the same of d/dt (E, B) */
} SpeciesPeaks;

typedef struct {
  double own_field;
  SpeciesPeaks species[MAX_SPECIES];
} Peaks;

/* The largest |E_i + v_j B_k - v_k B_j| over this process's points and the species' velocity box. */
static double largest_force(const Species *species, int i, Fields fields) {
  double middle[3] = {0}, reach[3] = {0}, largest = 0;
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
    if (species->inverse_light_speed > 0) { /* |v| is largest where the other components of u are zero */
      reach[axis_component(axis)] = species_fastest(species, (int)(axis - species->velocity));
      continue;
    }
    middle[axis_component(axis)] = (axis->upper + axis->lower) / 2;
    reach[axis_component(axis)] = (axis->upper - axis->lower) / 2;
  }
  int j = (i + 1) % 3, k = (i + 2) % 3;
  for (int point = 0; point < fields.e.points; point++) {
    double b_j = fields.b.component[j] ? fields.b.component[j][point] : 0;
    double b_k = fields.b.component[k] ? fields.b.component[k][point] : 0;
    double force = fabs(fields.e.component[i][point] + middle[j] * b_k - middle[k] * b_j) +
                   reach[j] * fabs(b_k) + reach[k] * fabs(b_j);
    if (force > largest) largest = force;
  }
  return largest;
}

/* Takes the conductors' part of E from the present on to `time`, in scratch. */
static Status foresee_potentials(const Plasma *plasma, double time, Vector *e) {
  const double now = plasma->applied->clock->time;
  const FieldModel *model = &plasma->field_model;
  if (!model->equations->add_walls || time == now) return STATUS_OK;
  WallPotentials present, coming;
  TRY(applied_potentials(plasma->applied, now, &present));
  TRY(applied_potentials(plasma->applied, time, &coming));
  *e = vector_scratch_copy(*e);
  model->equations->add_walls(model, -1, &present, *e);
  model->equations->add_walls(model, 1, &coming, *e);
  return STATUS_OK;
}

static SpeciesPeaks peaks_of(const Species *species, Fields felt, Fields rate) {
  SpeciesPeaks peaks = {0};
  for (int c = 0; c < 3; c++) {
    if (felt.e.component[c]) peaks.e[c] = scalar_largest(felt.e.component[c], felt.e.points);
    if (felt.b.component[c]) peaks.b[c] = scalar_largest(felt.b.component[c], felt.b.points);
  }
  for (int a = 0; a < species->velocity_axes; a++) {
    peaks.force[a] = largest_force(species, axis_component(&species->velocity[a]), felt);
    if (species->charge != 0)
      peaks.growth[a] = largest_force(species, axis_component(&species->velocity[a]), rate);
  }
  return peaks;
}

static Status measure_peaks(Plasma *plasma, double time, Peaks *peaks) {
  SCRATCH_SCOPE;
  const Problem *problem = plasma->problem;
  Fields own = plasma->fields, rate, total;
  TRY(plasma_field_rate(plasma, time, &rate));
  TRY(applied_add(plasma->applied, time, own, &total));
  TRY(foresee_potentials(plasma, time, &total.e));

  *peaks = (Peaks){.own_field = fmax(vector_largest(own.e), problem->light_speed * vector_largest(own.b))};
  for (int s = 0; s < problem->species_count; s++) {
    Fields felt;
    TRY(applied_felt_by(plasma->applied, s, time, total, &felt));
    peaks->species[s] = peaks_of(&problem->species[s], felt, rate);
  }
  size_t bytes = offsetof(Peaks, species) + problem->species_count * sizeof *peaks->species;
  team_max(plasma->space->team, (double *)peaks, bytes / sizeof(double));
  return STATUS_OK;
}

/* The other fluxes dissipate at a speed above |T|, and it is that speed which limits the step. */
static double dissipation_speed(const Species *species, int a, const SpeciesPeaks *peaks) {
  ForceExtremes extremes = {0};
  for (int c = 0; c < 3; c++) {
    extremes.e[c].highest = peaks->e[c];
    extremes.b[c].highest = peaks->b[c];
  }
  return force_lax_speed(species, &extremes, a);
}

/* The fields may grow within the step, from zero too, so this solves h (rate + h growth) = Vlasov number. */
static double vlasov_step(const Plasma *plasma, int s, const Peaks *peaks) {
  const Problem *problem = plasma->problem;
  const Species *species = &problem->species[s];
  double rate = 0, growth = 0; /* in cells per unit time, and per unit time squared */
  for (int a = 0; a < species->velocity_axes; a++) {
    const Axis *axis = &species->velocity[a];
    int along = mesh_find(plasma->space, axis_component(axis));
    if (along >= 0) rate += species_fastest(species, a) / axis_width(&problem->space[along]);
    double response = fabs(species_response(species)) / axis_width(axis);
    rate += problem->flux == FLUX_UPWIND
                ? response * peaks->species[s].force[a]
                : dissipation_speed(species, a, &peaks->species[s]) / axis_width(axis);
    growth += response * peaks->species[s].growth[a];
  }
  double number = plasma->integrator->flow_limit[problem->degree];
  if (isinf(number)) return INFINITY;
  return 2 * number / (rate + hypot(rate, 2 * sqrt(growth * number)));
}

static void tighten(StableStep *limit, double step, const char *cause) {
  if (step >= limit->step) return;
  limit->step = step;
  limit->cause = cause;
}

Status stable_step_measure(Plasma *plasma, double time, StableStep *limit) {
  const Problem *problem = plasma->problem;
  Peaks peaks;
  TRY(measure_peaks(plasma, time, &peaks));
  *limit = (StableStep){
      .step = INFINITY, .cause = "nothing", .peak_field = peaks.own_field, .light_step = INFINITY};

  const double most_radians = plasma->integrator->most_radians;
  for (int s = 0; s < problem->species_count; s++) {
    const Species *species = &problem->species[s];
    const double *b = peaks.species[s].b, largest_b = hypot(b[0], hypot(b[1], b[2]));
    tighten(limit, vlasov_step(plasma, s, &peaks), "the flow across the cells of phase space");
    tighten(limit,
            most_radians * relativity_least_gamma(species) /
                (fabs(species->charge / species->mass) * largest_b),
            "the cyclotron frequency");
  }
  tighten(limit, most_radians / plasma->plasma_frequency, "the plasma frequency");
  bool has_b = problem->species[0].velocity_axes > 1; /* without B there is no light */
  if (has_b && plasma->field_model.equations->has_light) {
    double light = field_highest_light_frequency(&plasma->field_model, problem->space);
    double frequency = hypot(light, plasma->plasma_frequency);
    limit->light_step = plasma->integrator->wave_limit / frequency;
    tighten(limit, limit->light_step, "the speed of light");
  }
  return STATUS_OK;
}

/* Leapfrog keeps an energy of light that depends on the step, E^2 + (1 - (h / light_step)^2) B^2 for the
 * shortest wave. So every change of a long step moves energy, and a step that follows the fields up and down
 * pumps that wave as a child pumps a swing. Such a step may fall at any time, but rises only four times for
 * each doubling of the number of steps. */
double stable_step_automatic(StableStep limit, const Clock *clock) {
  const double harmless = 0.25; /* of light_step: there the factor is within 6% of 1 */
  const Problem *problem = clock->problem;
  double h = problem->cfl * limit.step;
  if (clock_marks_growth(clock) || !integrator_of(problem)->pumps_light) return h;
  return fmin(h, fmax(clock->dt, harmless * limit.light_step));
}
