#include "monitor/faults_of_fields.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/warning.h"
#include "monitor/wording.h"
#include "vlasov/relativity.h"

/* The relative error that holding a species as a train may add to its moments; round-off for a full grid. */
static double storage_error(const Distribution *f) {
  return 1e-12 + (f->is_train ? 10 * (f->species->train.tolerance + f->methods->storage(f).capped_error) : 0);
}

/* The divergence of a field's formulas. The DG divergence would also blame a correct field for a coarse grid.
 */
typedef struct {
  double *values;  /* in scratch */
  double terms;    /* the sum of the L2 norms of its terms, which should cancel */
  double rounding; /* the L2 norm of the error of the differences */
} FormulaDivergence;

/* Central differences over a thousandth of a cell are right to 1e-5 of each term for any wave that the grid
 * carries, and lose three more digits of the field over the cell width to round-off. */
static FormulaDivergence formula_divergence(const Mesh *space, const Function field[3], double time) {
  const size_t bytes = space->points * sizeof(double);
  FormulaDivergence divergence = {.values = memset(SCRATCH(double, space->points), 0, bytes)};
  double *term = SCRATCH(double, space->points), *value = SCRATCH(double, space->points);
  for (const Axis *axis = space->axis; axis < space->axis + space->dimensions; axis++) {
    const Function *part = &field[axis_component(axis)];
    if (!part->evaluate || !(part->arguments & 1U << axis->coordinate)) continue;
    const double reach = 1e-3 * axis_width(axis);
    for (int i = 0; i < space->points; i++) {
      double at[COORDINATE_COUNT] = {[AT_TIME] = time};
      mesh_locate(space, i, at);
      at[axis->coordinate] -= reach;
      value[i] = part->evaluate(part->context, at);
      at[axis->coordinate] += 2 * reach;
      term[i] = (part->evaluate(part->context, at) - value[i]) / (2 * reach);
      divergence.values[i] += term[i];
    }
    double norm = scalar_norm(space, term);
    divergence.terms += norm;
    divergence.rounding += 1e-5 * norm + 1e-11 * scalar_norm(space, value) / axis_width(axis);
  }
  return divergence;
}

/* The L2 norm of the charge density that the grid alone could give a neutral plasma. A species' density n is
 * short by a factor g, through the Gauss rule and the tails beyond the box. The background takes up the mean
 * of that, which leaves g (n - its mean), and the variation of g times n. Thrice that is allowed. */
static double charge_noise(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES]) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  double noise = 0, *density = SCRATCH(double, space->points);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.density = density});
    double whole = scalar_norm(space, density), varying = scalar_remove_mean(space, density);
    double error = storage_error(f) * whole;
    for (int a = space->dimensions; a < surveys[s].axes; a++) {
      SampledRatio gap = surveys[s].along[a].density_gap;
      error += 3 * ((fabs(gap.value) + 1e-7) * varying + gap.spread * whole); /* the survey knows g to 1e-7 */
    }
    noise += fabs(f->species->charge) * error;
  }
  return noise;
}

/* The E of a snapshot has no formula, and has the errors of the run before and of the projection. So it is
 * blamed only if the field that it lacks is most of the right one, as when that run had no fields. */
static bool warn_if_field_is_missing(const Plasma *plasma) {
  SCRATCH_SCOPE;
  const FieldModel *model = &plasma->field_model;
  Fields right = {vector_scratch_copy(plasma->fields.e), plasma->fields.b};
  gauss_law_satisfy(model, right.e, plasma_charge(plasma, STATE_NOW));
  const double whole = field_energy(model, right);
  vector_add(right.e, -1, plasma->fields.e);
  const double missing = field_energy(model, (Fields){.e = right.e});
  if (!(missing > 0.25 * whole + 1e4 * plasma_round_off_energy(plasma))) return false;
  status_warn(plasma->space->team,
              "the initial E breaks Gauss's law: -start_from '%s' lacks a field of energy %.3g, which its "
              "charge should have; add -gauss_start",
              plasma->problem->start_from, missing * plasma->problem->permittivity);
  return true;
}

bool faults_of_gauss_law(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES], bool wrong_density) {
  const double most_mismatch = 0.05;
  if (plasma->problem->start_from) return warn_if_field_is_missing(plasma);
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  const double *charge = plasma_charge(plasma, STATE_NOW);
  FormulaDivergence divergence = formula_divergence(space, plasma->problem->e_start, 0);
  /* E, or another species, may have been written to balance the density that was meant. */
  if (wrong_density && (divergence.terms > 0 || plasma->problem->species_count > 1)) return false;
  for (int i = 0; i < space->points; i++) divergence.values[i] -= charge[i];

  double mismatch = scalar_norm(space, divergence.values), size = scalar_norm(space, charge);
  if (!(mismatch > most_mismatch * size + charge_noise(plasma, surveys) + divergence.rounding)) return false;
  status_warn(space->team,
              "the initial E breaks Gauss's law: div E is %.3g away, in the L2 norm, from a charge density "
              "of norm %.3g; "
              "correct E, or add -gauss_start",
              mismatch * plasma->problem->permittivity, size * plasma->problem->permittivity);
  return true;
}

/* The L2 norm of the formulas' divergence, or 0 if its terms cancel to 1%. */
static double uncancelled_divergence(const Mesh *space, const Function field[3], double time) {
  SCRATCH_SCOPE;
  FormulaDivergence divergence = formula_divergence(space, field, time);
  double norm = scalar_norm(space, divergence.values);
  return norm > 0.01 * divergence.terms + divergence.rounding ? norm : 0;
}

/* A step in B along its own direction falls between the differences, but the DG divergence sees it. As a
 * coarse grid gives any B some, this is its L2 norm only if next to none of it cancels, and otherwise 0. */
static double stepped_divergence(const Plasma *plasma) {
  const Mesh *space = plasma->space;
  double terms = 0, rounding = 0;
  for (const Axis *axis = space->axis; axis < space->axis + space->dimensions; axis++) {
    Vector part = {.points = space->points};
    double *values = part.component[axis_component(axis)] = plasma->fields.b.component[axis_component(axis)];
    if (!values) continue;
    terms = hypot(terms, gauss_law_divergence_b(&plasma->field_model, part));
    rounding += 1e-11 * scalar_norm(space, values) / axis_width(axis);
  }
  double norm = gauss_law_divergence_b(&plasma->field_model, plasma->fields.b);
  return fabs(norm - terms) < 1e-3 * terms && norm > rounding ? norm : 0;
}

static void warn_of_divergence(const Mesh *space, const char *which, const Function field[3], double norm) {
  Wording parts = {""};
  for (const Axis *axis = space->axis; axis < space->axis + space->dimensions; axis++) {
    const Function *part = &field[axis_component(axis)];
    if (part->evaluate && part->arguments & 1U << axis->coordinate)
      wording_add(&parts, ", and ", "%s varies along %s", part->origin, coordinate_name(axis->coordinate));
  }
  if (norm == 0 || !*parts.text) return;
  status_warn(
      space->team,
      "the %s B has a divergence, of L2 norm %.3g: %s; make div B zero, as by writing B as the curl of a "
      "potential",
      which, norm, parts.text);
}

void faults_of_divergence_b(const Plasma *plasma, bool seam) {
  const Problem *problem = plasma->problem;
  const Mesh *space = plasma->space;
  double own = uncancelled_divergence(space, problem->b_start, 0);
  if (own == 0 && !seam) own = stepped_divergence(plasma);
  warn_of_divergence(space, "initial", problem->b_start, own);

  double applied = uncancelled_divergence(space, problem->b_external, 0);
  if (applied == 0) applied = uncancelled_divergence(space, problem->b_external, problem->t_end / M_PI);
  warn_of_divergence(space, "applied", problem->b_external, applied);
}

/* Means over space, by component. */
typedef struct {
  double current[3];
  double noise[3];         /* what the grid alone could give a plasma without a current */
  double thermal;          /* the sum over species of |q| n (the rms speed): the scale of any current */
  double square_frequency; /* the sum of n q^2 / m */
  double strongest[3];     /* the largest current of one species */
  int carrier[3];          /* and that species */
} MeanCurrent;

static void add_mean_current(const Plasma *plasma, int s, const FormulaSurvey *survey, MeanCurrent *mean) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  Distribution *f = plasma->f[s];
  Moments moments = {.square = SCRATCH(double, space->points)};
  for (int c = 0; c < 3; c++)
    if (problem_has_e(plasma->problem, c)) moments.flow[c] = SCRATCH(double, space->points);
  f->methods->moments(f, &moments);

  const double q = f->species->charge, volume = mesh_volume(space);
  double density = fabs(plasma->ledger[s].start_particles) / volume;
  double thermal = fabs(q) * sqrt(density * fabs(scalar_integral(space, moments.square)) / volume);
  double responding = density;
  if (f->species->inverse_light_speed > 0) {
    thermal = fmin(thermal, fabs(q) * density / f->species->inverse_light_speed);
    double *over_gamma = SCRATCH(double, space->points);
    relativity_responding_density(f, over_gamma);
    responding = fabs(scalar_integral(space, over_gamma)) / volume;
  }
  mean->thermal += thermal;
  mean->square_frequency += responding * q * q / f->species->mass;
  for (int a = space->dimensions; a < survey->axes; a++) {
    int c = axis_component(&survey->axis[a]);
    double current = q * scalar_integral(space, moments.flow[c]) / volume;
    mean->current[c] += current;
    if (fabs(current) > mean->strongest[c]) {
      mean->strongest[c] = fabs(current);
      mean->carrier[c] = s;
    }
    /* The error of this axis' rule in the flow, and of the others' in the number of particles that flow. */
    SampledRatio gap = survey->along[a].flow_gap;
    mean->noise[c] += fabs(q) * density * (1.5 * fabs(gap.value) + 3 * gap.uncertainty);
    for (int b = 0; b < survey->axes; b++) {
      gap = survey->along[b].density_gap;
      if (b != a) mean->noise[c] += thermal * 3 * gap.uncertainty + fabs(current) * 1.5 * fabs(gap.value);
    }
    mean->noise[c] += (1e-7 + storage_error(f)) * thermal; /* the survey knows the gaps to 1e-7 */
  }
}

/* Between walls, curl B has a mean, and balances that much of the current. */
static void subtract_mean_curl(const Plasma *plasma, MeanCurrent *mean) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  FieldModel inside = plasma->field_model; /* at a conductor, this flux takes B as it is there */
  inside.flux = FIELD_FLUX_CENTRAL;
  const Vector zeros = vector_scratch_zeros(plasma->current);
  const Vector curl = field_rate(&inside, (Fields){zeros, plasma->fields.b}, zeros).e;
  for (int c = 0; c < 3; c++) {
    if (!curl.component[c]) continue;
    mean->current[c] -= scalar_integral(space, curl.component[c]) / mesh_volume(space);
    mean->noise[c] += 1e-10 * scalar_norm(space, curl.component[c]) / sqrt(mesh_volume(space));
  }
}

/* The mean of Ampere's law is dE/dt = c^2 curl B - J, so a net current J that curl B does not balance rings
 * the mean of E at the plasma frequency w, with the amplitude J / w. That matters if it is a tenth of the
 * fields of the start, and so 1% of their energy, or if the drift is 1% of the particles' speed. */
void faults_of_net_current(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES]) {
  const Mesh *space = plasma->space;
  if (plasma->problem->start_from) return; /* its current is part of the motion under way */
  MeanCurrent mean = {0};
  for (int s = 0; s < plasma->problem->species_count; s++) add_mean_current(plasma, s, &surveys[s], &mean);
  subtract_mean_curl(plasma, &mean);
  double field = sqrt(2 * field_energy(&plasma->field_model, plasma->fields) / mesh_volume(space));
  double frequency = sqrt(mean.square_frequency), least = fmin(0.1 * field * frequency, 0.01 * mean.thermal);

  Wording currents = {""};
  double size = 0;
  for (int c = 0; c < 3; c++) {
    int along = mesh_find(space, c);
    if (along >= 0 && !axis_is_periodic(&space->axis[along])) continue; /* it charges a wall, or comes back */
    if (!(fabs(mean.current[c]) > fmax(least, mean.noise[c]))) continue;
    const char *carrier = plasma->problem->species[mean.carrier[c]].name;
    wording_add(&currents, ", and ", "%.3g along v%c%s%s", mean.current[c] * plasma->problem->permittivity,
                "xyz"[c], *carrier ? ", mostly of species " : "", carrier);
    size = hypot(size, mean.current[c]);
  }
  if (size == 0 || frequency == 0) return;
  status_warn(
      space->team,
      "the start has a net current of %s: it will ring the mean of E at the plasma frequency, with an "
      "amplitude of about %.3g. If that is not meant, give -fields poisson or -return_current, or shift the "
      "drifts in -f0 so that the currents "
      "cancel; and fit rates to a _mode1 column, not to the energy of E",
      currents.text, size / frequency);
}
