/* Error control: the tolerance of each stage.
 *
 * Split f into its mean over space and the rest, the varying part g. Waves live in g, which may be 1e-8 of f,
 * and a stage of length h changes only a little of g. And g may hold a faint wave beside a strong one. So
 * with -tt_tol auto a stage may err by
 *
 *     accuracy * h * (the least rate at which anything that matters changes f)        (in the L2 norm)
 *
 * What matters is g as a whole, and each component of the fields. The error of a unit of time then depends on
 * neither the step, the waves' amplitudes nor the units. While nothing varies in space, g is round-off, and
 * all of f takes its place.
 *
 * |dg/dt| is measured from the first stage of a step, F' = F + h RHS(F), as |g' - g| / h. */
#include <math.h>

#include "base/memory.h"
#include "vlasov/force.h"
#include "vlasov/train/state.h"

/* Steps between measurements, at most. One costs about a third of a stage. */
enum { LONGEST_PERIOD = 16 };

/* A rate that moved by less than the first factor is steady, and is measured half as often. A stage whose
 * tolerance proves too loose by the second is done again. */
static const double STEADY = 1.5, TOO_LOOSE = 4;

/* A guess at the relative change of the very first stage. It errs on the large side, where stages are cheap.
 */
static const double FIRST_CHANGE = 0.01;

/* Round-off gathers to this size in the varying part of a uniform f, and a force that moves f by a tenth of
 * it in a stage, counted in velocity cells, is round-off too. */
static const double NOISE = 1e-12;

/* A tolerance is too coarse above these parts of both a stage's change in g, and g itself. Landau damping
 * is a few percent off there. The second spares a steady state, in which g is large and hardly changes. */
static const double MOST_OF_CHANGE = 0.2, MOST_OF_VARYING = 1e-4;

/* A steady state has no rate, and would be held to round-off. So g counts as changing by no less than this
 * part of itself while the fastest particle crosses the box; a wave changes a thousand times faster. */
static const double SLOWEST_CHANGE = 1e-3;

static double crossing_rate(const Distribution *f) {
  double rate = 0;
  for (int a = 0; a < f->species->velocity_axes; a++) {
    int along = mesh_find(f->space, axis_component(&f->species->velocity[a]));
    if (along >= 0)
      rate = fmax(rate, species_fastest(f->species, a) /
                            (f->space->axis[along].upper - f->space->axis[along].lower));
  }
  return rate;
}

/* Whether nothing is at work to make a uniform f vary: no source that varies in space, and no such force. */
static bool drive_is_uniform(const TrainDistribution *self, const Speed speeds[], double h) {
  const Layout *layout = &self->layout;
  const Function *source = &self->base.species->source;
  for (const Axis *axis = self->base.space->axis;
       axis < self->base.space->axis + self->base.space->dimensions; axis++)
    if (source->evaluate && source->arguments & 1U << axis->coordinate) return false;
  double cells = 0;
  for (int d = 1; d < layout->directions; d++)
    for (int t = 0; t < speeds[d].terms; t++)
      cells += h * speeds[d].term[t].spread / axis_width(layout->direction[d].mesh->axis);
  return cells < NOISE / 10;
}

/* Truncation keeps the density, the current and the pressure, so at most this part of its error reaches a
 * field. */
static const double REACHES_FIELDS = 0.1;

/* The rate at which a component of the fields changes f, over f and over that part: E moves f by q E / m
 * across half the width of the velocity box, and B turns it by q B / m. Infinite for a component that is
 * absent. */
static double push_of(const Species *species, int component, double size) {
  if (size == 0 || species_response(species) == 0) return INFINITY;
  const double push = fabs(species_response(species)) * size / REACHES_FIELDS;
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++)
    if (axis_component(axis) == component) return push / (axis_length(axis) / 2);
  return push;
}

/* A component that the deck seeds or applies always matters. Any other may be nothing but the errors of
 * truncation, so it matters once it has risen above those. It is then driven by a product of what is there
 * with g, and counts as no fainter than such a product, even while it rises from zero. */
static double least_rate(const TrainDistribution *self, const FieldSizes *fields, double varying_rate) {
  const Species *species = self->base.species;
  double given = varying_rate;
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    given = fmin(given, push_of(species, k, fields->applied[k]));
    if (fields->seeded[k] != 0) given = fmin(given, push_of(species, k, fields->own[k]));
  }
  double least = given;
  for (int k = 0; k < FIELD_COMPONENTS && !self->change.uniform; k++) {
    const double push = push_of(species, k, fields->own[k]);
    if (push > species->train.accuracy * given) least = fmin(least, fmax(push, given * self->change.varying));
  }
  return least;
}

/* A blended stage is a share of a whole step from its input. It gets that step's tolerance: with a tighter
 * one it would spend rank on the truncation errors of the stage before. */
static double tolerance_for(const TrainDistribution *self, const Stage *stage) {
  const double h = stage->blend > 0 ? stage->h / stage->blend : stage->h;
  const TrainSettings *settings = &self->base.species->train;
  if (settings->tolerance > 0) return settings->tolerance;
  double change = self->change.period ? h * self->change.rate : FIRST_CHANGE;
  const double rate = least_rate(self, &stage->fields, TRUNCATION_SHARE * fmin(change, 1) / h);
  return fmax(settings->accuracy * h * rate, LEAST_TOLERANCE);
}

void tolerance_choose(TrainDistribution *self, const Stage *stage, const Speed speeds[]) {
  Change *change = &self->change;
  if (stage->input == STATE_NOW) change->age++;
  if (change->uniform && !drive_is_uniform(self, speeds, stage->h)) {
    /* A drive sets in. Until the next step has measured it, it may be as faint as can be. */
    *change = (Change){.period = 1, .age = 1};
  }
  self->truncation.tolerance = tolerance_for(self, stage);
}

/* |a - b|, of the varying parts or of the whole. `b` may be NULL. */
static double distance(const Layout *layout, const Train *a, const Train *b, bool varying) {
  SCRATCH_SCOPE;
  Sum difference = sum_begin(a);
  for (int sign = 1; a; sign = -1, a = b, b = NULL) {
    TrainFactors factors = train_factors(layout, a);
    const DirectionFactor *part =
        varying ? operator_varying(&factors, sign) : operator_multiply(&factors, SPACE, sign, NULL);
    operator_add_to_sum(&factors, (Product){{[SPACE] = part}}, &difference);
  }
  sum_finish(&difference);
  return tt_sum_norm(&difference);
}

static Change measure(const TrainDistribution *self, const Stage *stage, const Speed speeds[]) {
  const Layout *layout = &self->layout;
  const Train *now = &self->state[STATE_NOW];
  double norm = fmax(train_core_norm(now, 0), train_core_norm(&self->work, 0));
  if (!(norm > 0)) return (Change){.uniform = true};

  Change change = {.varying = distance(layout, now, NULL, true) / norm};
  change.uniform =
      change.varying < NOISE && drive_is_uniform(self, speeds, stage->h) &&
      distance(layout, &self->work, NULL, true) < NOISE * norm; /* a wall may have made it vary */
  change.rate = distance(layout, &self->work, now, !change.uniform) / norm / stage->h;
  change.rate = fmax(change.rate, SLOWEST_CHANGE * change.varying * crossing_rate(&self->base));
  return change;
}

bool tolerance_accepts_stage(TrainDistribution *self, const Stage *stage, const Speed speeds[]) {
  const Change before = self->change;
  if (stage->input != STATE_NOW || before.age < before.period) return true;

  Change *change = &self->change;
  *change = measure(self, stage, speeds);
  bool steady = change->rate <= STEADY * before.rate && before.rate <= STEADY * change->rate;
  change->period = steady ? min_int(max_int(2 * before.period, 1), LONGEST_PERIOD) : 1;

  double used = self->truncation.tolerance, wanted = tolerance_for(self, stage);
  change->too_faint = !change->uniform && wanted > MOST_OF_CHANGE * stage->h * change->rate &&
                      wanted > MOST_OF_VARYING * change->varying;
  if (used <= TOO_LOOSE * wanted) return true;
  change->age = change->period; /* what was measured may be the truncation's doing: measure again */
  self->truncation.tolerance = wanted;
  return false;
}
