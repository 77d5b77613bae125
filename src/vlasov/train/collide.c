/* Collisions are a product of one operator for each velocity axis, and the train takes them in turn. Each
 * gives a sum (relaxed_sum.h), which is compressed as a stage is. For BGK, the operator replaces a line by
 * the Maxwellian with its particles, so that the product makes M of any train with the density of F.
 *
 * The tolerance is that of the last stage, which follows the varying part of f however faint it is. It is the
 * least there is before the first stage, and while the stages change nothing. */
#include <math.h>

#include "base/memory.h"
#include "vlasov/train/compress.h"
#include "vlasov/train/relaxed_sum.h"

/* The collisions before a step and after it need sketches of different widths, and one that is too narrow
 * costs a second sweep. So a sketch may narrow only in this part of the calls. */
static const double NARROWING_CHANCE = 0.1;

/* The relative error of BGK's Maxwellian, however small its share. */
static const double LOOSEST_MAXWELLIAN = 1e-3;

/* Finishes the sum for direction d, and sets a state to it. */
static Status finish(TrainDistribution *self, Sum *sum, double tolerance, int d, State out) {
  sum_finish(sum);
  Sketch *sketch = &self->memory.collision_sketch[d - 1];
  const Sketch before = *sketch;
  Truncated result;
  TRY(compress_sum(self, sum, &self->state[STATE_NOW], tolerance, sketch, &result));
  if (random_uniform(stage_key(self), 0) > NARROWING_CHANCE)
    for (int k = 0; k < TT_MAX_CORES; k++) sketch->spare[k] = max_int(sketch->spare[k], before.spare[k]);
  compress_accept(self, result, out);
  return STATUS_OK;
}

/* Makes the train 1 everywhere, and returns its density. */
static double fill_with_ones(const Layout *layout, Train *train) {
  for (int k = 0; k < train->order; k++) {
    const Core core = train_resize(train, k, 1, 1);
    for (int i = 0; i < core.count; i++) core.data[i] = layout->root_weight[k][i];
  }
  double density = 1;
  for (int d = 1; d < layout->directions; d++) density *= axis_length(layout->direction[d].mesh->axis);
  return density;
}

/* The gas at each point, for the operator along direction d. In scratch. */
static const LocalGas *gases_of(const Distribution *f, const Relaxation *relaxation, int d) {
  LocalGas *gas = SCRATCH(LocalGas, f->space->points);
  for (int i = 0; i < f->space->points; i++) {
    gas[i] = relaxation_at(relaxation, d - 1, i);
    if (relaxation->kind == COLLISIONS_BGK && gas[i].nu_h > 0) gas[i].nu_h = INFINITY;
  }
  return gas;
}

/* Error control leaves truncation a share of the accuracy, since its errors add up. But an error without
 * moments decays at 3 nu or faster. Where that ends it within a step everywhere, truncation may spend all the
 * accuracy. */
static double dougherty_tolerance(const TrainDistribution *self, double least_nu_h) {
  const TrainSettings *settings = &self->base.species->train;
  if (settings->tolerance > 0 || settings->moments < 2 || self->layout.kind != LAYOUT_FUSED ||
      self->truncation.tolerance <= LEAST_TOLERANCE)
    return self->truncation.tolerance;
  const double damped = -expm1(-3 * 2 * least_nu_h); /* in the two halves of a step */
  return self->truncation.tolerance * (1 + damped * (1 / TRUNCATION_SHARE - 1));
}

static Status collide_dougherty(TrainDistribution *self, const Relaxation *relaxation, double least_nu_h) {
  const double tolerance = dougherty_tolerance(self, least_nu_h);
  for (int d = 1; d < self->layout.directions; d++) {
    SCRATCH_SCOPE;
    Sum sum = sum_begin(&self->work);
    sum_add_relaxed(self, &self->state[STATE_NOW], d, gases_of(&self->base, relaxation, d), NULL, tolerance,
                    &sum);
    TRY(finish(self, &sum, tolerance, d, STATE_NOW));
  }
  return STATUS_OK;
}

/* F = (1 - share) F + share M. The second part begins flat in velocity, and gets one axis's shape after the
 * other. Being only a share of the result, it needs that many fewer digits. */
static Status collide_bgk(TrainDistribution *self, const Relaxation *relaxation, double most_nu_h) {
  SCRATCH_SCOPE;
  const Layout *layout = &self->layout;
  const int points = self->base.space->points, last = layout->directions - 1;
  const double flat_density = fill_with_ones(layout, &self->state[STATE_FIRST]);
  double *height = SCRATCH(double, points), *kept = SCRATCH(double, points);
  for (int i = 0; i < points; i++) {
    const double share = -expm1(-relaxation->nu_h[i]);
    height[i] = share * relaxation->density[i] / flat_density;
    kept[i] = 1 - share;
  }
  const double tolerance = self->truncation.tolerance;
  const double looser = fmax(tolerance, fmin(tolerance / -expm1(-most_nu_h), LOOSEST_MAXWELLIAN));
  for (int d = 1; d <= last; d++) {
    const ScratchMark mark = scratch_mark();
    Sum sum = sum_begin(&self->work);
    sum_add_relaxed(self, &self->state[STATE_FIRST], d, gases_of(&self->base, relaxation, d),
                    d == 1 ? height : NULL, looser, &sum);
    if (d == last) {
      const TrainFactors now = train_factors(layout, &self->state[STATE_NOW]);
      operator_add_to_sum(&now, (Product){{[SPACE] = operator_multiply(&now, SPACE, 1, kept)}}, &sum);
    }
    TRY(finish(self, &sum, d == last ? tolerance : looser, d, d == last ? STATE_NOW : STATE_FIRST));
    scratch_release(&mark);
  }
  return STATUS_OK;
}

Status vlasov_train_collide(Distribution *f, const Relaxation *relaxation) {
  TrainDistribution *self = as_train(f);
  double peaks[2] = {0, -INFINITY};
  for (int i = 0; i < f->space->points; i++) {
    peaks[0] = fmax(peaks[0], relaxation->nu_h[i]);
    peaks[1] = fmax(peaks[1], -relaxation->nu_h[i]);
  }
  team_max(f->space->team, peaks, 2);
  const double most = peaks[0], least = -peaks[1];
  if (most == 0) return STATUS_OK;

  return relaxation->kind == COLLISIONS_BGK ? collide_bgk(self, relaxation, most)
                                            : collide_dougherty(self, relaxation, least);
}
