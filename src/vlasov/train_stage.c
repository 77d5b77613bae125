/* One stage of the train: write the new state as a sum of trains, and compress it.
 *
 *     RHS(G) = sum over axes z of  T_z (D_z G) + |T_z| (S_z G)
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/random.h"
#include "vlasov/train_private.h"

/* The roughness only sets a tolerance, and changes slowly. */
enum { ROUGHNESS_EVERY = 16 };

/* The sums of a stage as they are being written. */
typedef struct {
  TrainDistribution *self;
  uint64_t key;
  Operand source;
  const Applied *v[MAX_DIRECTIONS], *absolute_v[MAX_DIRECTIONS];
  Sum update;
  Sum *outflow; /* its integral is the outflow; NULL if that is not wanted */
} Terms;

/* One part of the flux along a velocity direction: hD or hS, and its counterpart at the velocity ends. */
typedef struct {
  int direction;
  const Applied *inside, *at_ends;
} FluxPart;

static void add_product(Terms *terms, Product speed, FluxPart part) {
  speed.along[part.direction] = part.inside;
  operand_add(&terms->source, speed, &terms->update);
  speed.along[part.direction] = part.at_ends;
  if (terms->outflow) operand_add(&terms->source, speed, terms->outflow);
}

static const double *absolute(const double *values, int count) {
  double *result = SCRATCH(double, count);
  for (int i = 0; i < count; i++) result[i] = fabs(values[i]);
  return result;
}

/* Adds the speed's terms, or their absolute values. */
static void add_speed(Terms *terms, const Speed *speed, bool take_absolute, FluxPart part) {
  for (const SpeedTerm *term = speed->term; term < speed->term + speed->terms; term++) {
    const double *field =
        take_absolute ? absolute(term->field, terms->self->base.space->points) : term->field;
    Product product = {0};
    product.along[term->direction] = (take_absolute ? terms->absolute_v : terms->v)[term->direction];
    product.along[SPACE] =
        operand_multiply(&terms->source, SPACE, take_absolute ? fabs(term->factor) : term->factor, field);
    add_product(terms, product, part);
  }
}

/* Adds a term for each path through the train of |T|, which has two cores or three. */
static void add_magnitude(Terms *terms, const Magnitude *magnitude, FluxPart part) {
  const Train *train = &magnitude->train;
  const Applied **fibres[CROSS_MAX_CORES];
  int paths = 1;
  for (int k = 0; k < train->order; k++) {
    Matrix values = core_fibres(train->core[k]);
    fibres[k] = SCRATCH(const Applied *, values.columns);
    for (int f = 0; f < values.columns; f++)
      fibres[k][f] = operand_multiply(&terms->source, magnitude->direction[k], 1, matrix_at(values, 0, f));
    paths *= train->core[k].right;
  }
  for (int path = 0; path < paths; path++) {
    Product product = {0};
    for (int k = 0, a = 0, rest = path; k < train->order; k++) {
      int b = rest % train->core[k].right;
      product.along[magnitude->direction[k]] = fibres[k][a + train->core[k].left * b];
      rest /= train->core[k].right;
      a = b;
    }
    add_product(terms, product, part);
  }
}

/* |S G| / |G|, given hS G. */
static double measure_roughness(const Terms *terms, FluxPart part, double h) {
  SCRATCH_SCOPE;
  Train *work = &terms->self->work;
  Sum sum = sum_begin(work);
  Product product = {0};
  product.along[part.direction] = part.inside;
  operand_add(&terms->source, product, &sum);
  sum_finish(&sum);
  sum_form(&sum, work);
  double rough = train_norm(work);
  return rough > 0 ? rough / h / train_core_norm(terms->source.train, 0) : 0;
}

/* An RMS error of tolerance / roughness in |T| changes F by the tolerance in a unit of time. A bound relative
 * to |T| itself would chase its kink; one per step would drop the dissipation on fine grids. */
static void add_dissipation(Terms *terms, Speed speed, FluxPart part, double h) {
  TrainDistribution *self = terms->self;
  if (self->base.flux == FLUX_SPLIT || speed.terms <= 1) {
    add_speed(terms, &speed, true, part);
    return;
  }
  event_begin(EVENT_CROSS);
  double *roughness = &self->experience.roughness[part.direction];
  if (*roughness == 0 || self->experience.stages % ROUGHNESS_EVERY == 0)
    *roughness = measure_roughness(terms, part, h);
  double error = self->truncation.tolerance / *roughness;
  Magnitude *magnitude = &self->velocity[part.direction].magnitude;
  Speed large = speed_pruned(speed, error);
  if (large.terms <= 1)
    add_speed(terms, &large, true, part);
  else if (magnitude_update(magnitude, &self->layout, &speed, error, random_key(terms->key, part.direction)))
    add_magnitude(terms, magnitude, part);
  event_end(EVENT_CROSS);
}

static Upwind upwind(const Terms *terms, int direction, int axis, double h) {
  event_begin(EVENT_STENCIL);
  Upwind result = operand_upwind(&terms->source, direction, axis, h);
  event_end(EVENT_STENCIL);
  return result;
}

static void add_acceleration(Terms *terms, int d, const Speed *speed, double h) {
  if (speed->terms == 0) return;
  double *const *leaving = terms->self->velocity[d].leaving;
  Upwind flux = upwind(terms, d, 0, h);
  add_speed(terms, speed, false,
            (FluxPart){d, flux.central, operand_multiply(&terms->source, d, 1, leaving[0])});
  add_dissipation(terms, *speed,
                  (FluxPart){d, flux.dissipative, operand_multiply(&terms->source, d, 1, leaving[1])}, h);
}

static void add_streaming(Terms *terms, int axis, double h) {
  int d = layout_find_velocity(&terms->self->layout, axis_component(&terms->self->base.space->axis[axis]));
  Upwind flux = upwind(terms, SPACE, axis, h);
  Product central = {{[SPACE] = flux.central}}, dissipative = {{[SPACE] = flux.dissipative}};
  central.along[d] = terms->v[d];
  dissipative.along[d] = terms->absolute_v[d];
  operand_add(&terms->source, central, &terms->update);
  operand_add(&terms->source, dissipative, &terms->update);
}

static void add_state(Terms *terms, const Operand *state, double weight) {
  Product product = {{[SPACE] = weight == 1 ? NULL : operand_multiply(state, SPACE, weight, NULL)}};
  if (weight != 0) operand_add(state, product, &terms->update);
}

static void write_terms(Terms *terms, const Stage *stage, const Speed speeds[]) {
  const TrainDistribution *self = terms->self;
  for (int d = 1; d < self->layout.directions; d++) {
    terms->v[d] = operand_multiply(&terms->source, d, 1, self->velocity[d].mesh->position[0]);
    terms->absolute_v[d] = operand_multiply(&terms->source, d, 1, self->velocity[d].absolute);
  }
  if (stage->source == STATE_NOW) {
    add_state(terms, &terms->source, 1);
  } else {
    Operand now = operand_create(&self->layout, &self->state[STATE_NOW]);
    add_state(terms, &now, 1 - stage->blend);
    add_state(terms, &terms->source, stage->blend);
  }
  for (int axis = 0; axis < self->base.space->dimensions; axis++) add_streaming(terms, axis, stage->h);
  for (int d = 1; d < self->layout.directions; d++) add_acceleration(terms, d, &speeds[d], stage->h);
  sum_finish(&terms->update);
}

/* Sets self->work to the update, within the tolerance. */
static Truncated compress(TrainDistribution *self, const Terms *terms) {
  Truncation truncation = self->truncation;
  double missed = 0;
  event_begin(EVENT_PROJECT);
  if (self->base.species->train.method == METHOD_PROJECTED) {
    missed = tt_project(&terms->update, terms->source.train, truncation, terms->key, &self->experience.sketch,
                        &self->work);
  } else {
    tt_orthonormalise_sum(&terms->update, &self->work);
  }
  event_end(EVENT_PROJECT);

  event_begin(EVENT_TRUNCATE);
  truncation.tolerance = sqrt(fmax(0.75 * truncation.tolerance * truncation.tolerance,
                                   truncation.tolerance * truncation.tolerance - missed * missed));
  Truncated result = tt_truncate(&self->work, truncation);
  result.error = hypot(result.error, missed);
  event_end(EVENT_TRUNCATE);
  return result;
}

/* The stage's arithmetic, over that which takes as long as a stage of the full grid. */
static double relative_cost(const TrainDistribution *self, const Sum *sum) {
  enum { SKETCH_COLUMNS = 6, FLOPS_FOR_A_POINT_AND_AXIS = 12 };
  bool projected = self->base.species->train.method == METHOD_PROJECTED;
  double flops = 0, points = 1;
  for (int k = 0, last = self->work.order - 1; k <= last; k++) {
    Core core = self->work.core[k];
    double size = mode_size(self->work.mode[k]), left = sum->width[k], right = sum->width[k + 1];
    if (projected) {
      left = k > 0 ? core.left + SKETCH_COLUMNS : 1;
      right = k < last ? core.right + SKETCH_COLUMNS : 1;
      flops += 4 * size * right * ((double)sum->links[k] * core.left * core.right + sum->width[k] * left);
    }
    flops += 8 * size * left * right * (left + right) + 60 * right * right * right;
    points *= size;
  }
  return flops /
         (points * FLOPS_FOR_A_POINT_AND_AXIS * (self->base.space->dimensions + self->layout.directions - 1));
}

Status train_stage(Distribution *f, const Stage *stage) {
  SCRATCH_SCOPE;
  TrainDistribution *self = as_train(f);
  Experience *experience = &self->experience;
  Speed speeds[MAX_DIRECTIONS];
  if (!speeds_of(&self->layout, stage->force, f->species->charge / f->species->mass, stage->h, speeds))
    return status_error(STATUS_FAILED, "the fields are no longer finite");

  Sum outflow = sum_begin(&self->work);
  Terms terms = {.self = self,
                 .key = random_key(0, experience->stages),
                 .source = operand_create(&self->layout, &self->state[stage->source]),
                 .update = sum_begin(&self->work),
                 .outflow = stage->outflow ? &outflow : NULL};
  write_terms(&terms, stage, speeds);
  Truncated result = compress(self, &terms);
  if (!isfinite(result.norm)) return status_error(STATUS_FAILED, "the distribution is no longer finite");
  if (result.capped) experience->capped_error = fmax(experience->capped_error, result.error);
  experience->relative_cost = relative_cost(self, &terms.update);
  experience->stages++;

  event_begin(EVENT_MOMENTS);
  if (stage->outflow) {
    sum_finish(&outflow);
    *stage->outflow = sum_against(&outflow, (const double *const *)self->layout.root_weight);
  }
  if (stage->flow)
    train_find_moments(self, &self->work,
                       &(Moments){.flow = {stage->flow[0], stage->flow[1], stage->flow[2]}});
  event_end(EVENT_MOMENTS);

  Train old = self->state[stage->out];
  self->state[stage->out] = self->work;
  self->work = old;
  return STATUS_OK;
}
