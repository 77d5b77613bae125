#include "plasma/pace_measure.h"

#include <math.h>

#include "base/memory.h"
#include "fields/light.h"
#include "plasma/equation.h"
#include "plasma/field_sizes.h"
#include "vlasov/force.h"
#include "vlasov/relativity.h"

/* The rms wavenumber of the parts that vary in space, of several arrays together. A square norm below
 * `round_off`, or below 1e-22 of theirs, counts for nothing. */
static double wavenumber(const FieldModel *model, int count, double *const arrays[], double round_off) {
  const Mesh *space = model->space;
  double slopes = 0, variation = round_off;
  for (int k = 0; k < count; k++) {
    if (!arrays[k]) continue;
    SCRATCH_SCOPE;
    double *u = scalar_scratch_copy(space, arrays[k]);
    variation += 1e-22 * scalar_product(space, u, u);
    variation += pow(scalar_remove_mean(space, u), 2);
    for (int a = 0; a < space->dimensions; a++) {
      double *slope = scalar_scratch_zeros(space);
      field_add_central_derivative(model, a, (double[]){1, 1}, 1, u, slope);
      slopes += scalar_product(space, slope, slope);
    }
  }
  return variation > 0 ? sqrt(slopes / variation) : 0;
}

/* Collisions and accelerations act on the gas's own structure, as the force does on that of the fields. */
static double species_frequency(const Plasma *plasma, int s, double k, const ForceExtremes *force) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  Distribution *f = plasma->f[s];
  const Species *species = f->species;
  const bool by_gas = species_collides(species) || species_is_accelerated(species);
  double *gas[5] = {SCRATCH(double, space->points), SCRATCH(double, space->points)};
  for (int c = 0; by_gas && c < 3; c++)
    gas[2 + c] = problem_has_e(plasma->problem, c) ? SCRATCH(double, space->points) : NULL;
  f->methods->moments(f, &(Moments){.density = gas[0], .square = gas[1], .flow = {gas[2], gas[3], gas[4]}});

  const double particles = scalar_integral(space, gas[0]), square = scalar_integral(space, gas[1]);
  double fastest = 0, e = 0, b = 0;
  for (int a = 0; a < species->velocity_axes; a++) fastest = fmax(fastest, species_fastest(species, a));
  const double v = particles > 0 && square > 0 ? fmin(sqrt(square / particles), fastest) : 0;
  if (species->charge == 0) k = 0;
  if (by_gas && v > 0) {
    for (int i = 0; i < space->points; i++) {
      gas[0][i] *= v;
      gas[1][i] /= v;
    }
    k = fmax(k, wavenumber(&plasma->field_model, 5, gas, 0));
  }
  for (int c = 0; c < 3; c++) {
    e = hypot(e, extremes_largest(force->e[c]));
    b = hypot(b, extremes_largest(force->b[c]));
  }
  const double response = fabs(species_response(species)) / relativity_least_gamma(species);
  return sqrt(pow(response * b, 2) + pow(k * v, 2) + k * response * e);
}

Status pace_measure_particles(Plasma *plasma) {
  SCRATCH_SCOPE;
  const FieldModel *model = &plasma->field_model;
  Fields total;
  TRY(applied_add(plasma->applied, plasma->applied->clock->time, plasma->fields, &total));
  const double round_off = 2 * plasma_round_off_energy(plasma);
  const double k = fmax(wavenumber(model, 3, total.e.component, round_off),
                        wavenumber(model, 3, total.b.component, round_off / pow(model->light_speed, 2)));
  plasma->pace.particle_frequency = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Fields felt;
    TRY(applied_felt_by(plasma->applied, s, plasma->applied->clock->time, total, &felt));
    const Force force = force_of(felt);
    const ForceExtremes extremes = force_extremes(plasma->space, &force);
    plasma->pace.particle_frequency =
        fmax(plasma->pace.particle_frequency, species_frequency(plasma, s, k, &extremes));
  }
  plasma_measure_frequency(plasma);
  return STATUS_OK;
}

/* As E or c B. */
static FieldSizes amplitudes_of(const Plasma *plasma, Fields fields) {
  FieldSizes sizes = {0};
  field_sizes_raise(&sizes, plasma->space, fields, 1);
  for (int k = 0; k < FIELD_COMPONENTS; k++) sizes.own[k] *= field_unit(&plasma->field_model, k);
  return sizes;
}

void pace_measure_field_peaks(Plasma *plasma) {
  const FieldSizes now = amplitudes_of(plasma, plasma->fields);
  for (int k = 0; k < FIELD_COMPONENTS; k++)
    plasma->pace.field_peak[k] = fmax(plasma->pace.field_peak[k], now.own[k]);
}

/* A component that the deck seeds counts at its own largest amplitude, and so does every one once some light
 * has mattered, since light passes between E and B. Before that, the others are held against the strongest.
 */
double pace_share_of_light(Plasma *plasma, double width) {
  SCRATCH_SCOPE;
  const Problem *problem = plasma->problem;
  const FieldSizes fast =
      amplitudes_of(plasma, light_faster_than(&plasma->field_model, width, plasma->current, plasma->fields));
  const double round_off = sqrt(2 * plasma_round_off_energy(plasma) / mesh_volume(plasma->space));
  const double *peak = plasma->pace.field_peak;
  double strongest = round_off;
  for (int k = 0; k < FIELD_COMPONENTS; k++) strongest = fmax(strongest, peak[k]);
  double most = 0, *mattered = &plasma->pace.light_amplitude;
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    const bool seeded = problem_seeds(problem, k) && peak[k] > round_off;
    const double scale = seeded ? peak[k] : *mattered > 0 ? fmax(peak[k], *mattered) : strongest;
    const double share = fast.own[k] > 0 ? pow(fast.own[k] / scale, 2) : 0;
    if (share > problem->step_accuracy) *mattered = fmax(*mattered, fast.own[k]);
    most = fmax(most, share);
  }
  return most;
}
