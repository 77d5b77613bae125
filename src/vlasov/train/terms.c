#include "vlasov/train/terms.h"

#include <math.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/random.h"

enum {
  ROUGHNESS_EVERY = 16, /* stages: it only sets a tolerance, and changes slowly */
  MANY_TERMS = 12       /* from which |T| S G is worth compressing on its own */
};

/* An error in |T| of this part of its largest value leaves the dissipation as good as whole. */
static const double MOST_RELATIVE_ERROR = 1e-3;

typedef struct {
  TrainDistribution *self;
  const Stage *stage;
  uint64_t key;
  TrainFactors source;
  const DirectionFactor *v[MAX_DIRECTIONS], *absolute_v[MAX_DIRECTIONS];
  const DirectionFactor *magnetic[3]; /* |q/m| B, once it has been needed */
  StageSums sums;
} SumWriter;

/* One part of the flux along a velocity direction: hD or hS, and its counterpart at the velocity ends. */
typedef struct {
  int direction;
  const DirectionFactor *inside, *at_ends;
} FluxPart;

static void add_product(SumWriter *writer, Product speed, FluxPart part) {
  speed.along[part.direction] = part.inside;
  operator_add_to_sum(&writer->source, speed, &writer->sums.update);
  speed.along[part.direction] = part.at_ends;
  if (writer->stage->rates) operator_add_to_sum(&writer->source, speed, &writer->sums.outflow);
}

static void add_train(SumWriter *writer, const TrainFactors *factors, double weight) {
  Product product = {{[SPACE] = weight == 1 ? NULL : operator_multiply(factors, SPACE, weight, NULL)}};
  if (weight != 0) operator_add_to_sum(factors, product, &writer->sums.update);
}

static Product signed_product(SumWriter *writer, const SpeedTerm *term) {
  const TrainFactors *source = &writer->source;
  int d = term->direction;
  Product product = {0};
  if (d == SPACE || source->layout->sequence[0] != SPACE) {
    product.along[d] = writer->v[d];
    product.along[SPACE] = operator_multiply(source, SPACE, term->factor, term->field);
    return product;
  }
  /* A component of B is in two speeds, with opposite signs. At the head of the train both can share it. */
  const DirectionFactor **field = &writer->magnetic[term->component];
  if (!*field) *field = operator_multiply(source, SPACE, fabs(term->factor), term->field);
  product.along[SPACE] = *field;
  product.along[d] = term->factor > 0
                         ? writer->v[d]
                         : operator_multiply(source, d, -1, writer->self->velocity[d].mesh->position[0]);
  return product;
}

static void add_speed(SumWriter *writer, const Speed *speed, FluxPart part) {
  for (int t = 0; t < speed->terms; t++) add_product(writer, signed_product(writer, &speed->term[t]), part);
}

/* Adds the absolute value of each of the speed's terms. */
static void add_split(SumWriter *writer, const Speed *speed, FluxPart part) {
  int points = writer->self->base.space->points;
  for (const SpeedTerm *term = speed->term; term < speed->term + speed->terms; term++) {
    double *field = SCRATCH(double, points);
    for (int i = 0; i < points; i++) field[i] = fabs(term->factor * term->field[i]);
    Product product = {0};
    product.along[term->direction] = writer->absolute_v[term->direction];
    product.along[SPACE] = operator_multiply(&writer->source, SPACE, 1, field);
    add_product(writer, product, part);
  }
}

/* Adds the one speed of -flux lax. It goes into the direction's own factor, so that the terms of all velocity
 * axes share the plain core of space. */
static void add_lax(SumWriter *writer, const Speed *speed, FluxPart part) {
  part.inside = operator_scaled(part.inside, speed->lax);
  part.at_ends = operator_scaled(part.at_ends, speed->lax);
  add_product(writer, (Product){0}, part);
}

/* Sets self->work to hS G. */
static void form_rough(const SumWriter *writer, FluxPart part) {
  SCRATCH_SCOPE;
  Train *rough = &writer->self->work;
  Sum sum = sum_begin(rough);
  Product product = {0};
  product.along[part.direction] = part.inside;
  operator_add_to_sum(&writer->source, product, &sum);
  sum_finish(&sum);
  sum_form(&sum, rough);
}

/* The RMS error that |T| may have. With roughness |S G| / |G|, an error e changes F by h e roughness in a
 * stage; a bound relative to |T| itself would chase its kink. Under error control that change may be the
 * whole of -tt_accuracy. A fixed -tt_tol allows half of itself, but would so drop all dissipation on fine
 * grids, where h is small: there e is also kept within MOST_RELATIVE_ERROR, unless it costs less than -tt_tol
 * in a unit of time. */
static double allowed_error(const SumWriter *writer, const Speed *speed, FluxPart part) {
  StageMemory *memory = &writer->self->memory;
  double *roughness = &memory->roughness[part.direction], h = writer->stage->h;
  if (*roughness == 0 || memory->stages % ROUGHNESS_EVERY == 0) {
    form_rough(writer, part);
    double rough = train_norm(&writer->self->work);
    *roughness = rough > 0 ? rough / h / train_core_norm(writer->source.train, 0) : 0;
  }
  double in_unit_time = writer->self->truncation.tolerance / *roughness;
  if (writer->self->base.species->train.tolerance == 0) return in_unit_time / h / TRUNCATION_SHARE;
  return fmax(in_unit_time, fmin(0.5 * in_unit_time / h, MOST_RELATIVE_ERROR * speed_bound(speed)));
}

/* Adds h |T| S G as one train, to a relative tolerance. S G lies in a few rough places, so it needs smaller
 * ranks than G. A plain SVD of it projects only the other directions: what S moves between cells still adds
 * up to zero, and the term's integral is what it carries through the ends. */
static void add_compressed(SumWriter *writer, const Magnitude *magnitude, FluxPart part, double tolerance) {
  TrainDistribution *self = writer->self;
  int d = part.direction;
  Train *rough = &self->work, *dissipation = &self->velocity[d].dissipation;
  form_rough(writer, part);
  tt_round(rough, (Truncation){.tolerance = tolerance});

  TrainFactors factors = train_factors(&self->layout, rough);
  const Product *products = magnitude_products(magnitude, &factors);
  Sum term = sum_begin(rough);
  for (int p = 0; p < magnitude_terms(magnitude); p++) operator_add_to_sum(&factors, products[p], &term);
  sum_finish(&term);
  if (writer->stage->rates)
    writer->sums.outflow_found -= vlasov_train_integral(self, &term) / writer->stage->h;

  Truncation truncation = {tolerance, self->truncation.max_rank, &self->kept, .guard = false};
  tt_project(&term, rough, truncation, random_key(writer->key, MAX_DIRECTIONS + d), &self->memory.sketch[d],
             dissipation);
  tt_truncate(dissipation, truncation);
  factors = train_factors(&self->layout, dissipation);
  add_train(writer, &factors, 1);
}

static void add_sampled(SumWriter *writer, const Speed *speed, FluxPart part) {
  Magnitude *magnitude = &writer->self->velocity[part.direction].magnitude;
  double error = allowed_error(writer, speed, part);
  Speed large = speed_pruned(*speed, error);
  if (large.terms <= 1) {
    add_split(writer, &large, part);
    return;
  }
  if (!magnitude_update(magnitude, &writer->self->layout, speed, error,
                        random_key(writer->key, part.direction)))
    return;
  if (magnitude_terms(magnitude) >= MANY_TERMS) {
    /* The RMS of |T| is well below half its bound, so this is no larger an error. */
    add_compressed(writer, magnitude, part, 2 * error / speed_bound(speed));
    return;
  }
  const Product *products = magnitude_products(magnitude, &writer->source);
  for (int p = 0; p < magnitude_terms(magnitude); p++) add_product(writer, products[p], part);
}

static Derivatives derivatives(const SumWriter *writer, int direction, int axis) {
  event_begin(EVENT_STENCIL);
  Derivatives result = operator_derivatives(&writer->source, direction, axis, writer->stage->h);
  event_end(EVENT_STENCIL);
  return result;
}

static void add_acceleration(SumWriter *writer, int d, const Speed *speed) {
  if (speed->terms == 0) return;
  double *const *leaving = writer->self->velocity[d].leaving;
  Derivatives flux = derivatives(writer, d, 0);
  FluxPart central = {d, flux.central, operator_multiply(&writer->source, d, 1, leaving[0])};
  FluxPart dissipative = {d, flux.dissipative, operator_multiply(&writer->source, d, 1, leaving[1])};
  add_speed(writer, speed, central);
  if (writer->self->base.flux == FLUX_LAX) {
    add_lax(writer, speed, dissipative);
  } else if (writer->self->base.flux == FLUX_SPLIT || speed->terms == 1) {
    add_split(writer, speed, dissipative);
  } else {
    event_begin(EVENT_CROSS);
    add_sampled(writer, speed, dissipative);
    event_end(EVENT_CROSS);
  }
}

static void add_streaming(SumWriter *writer, int axis) {
  int d = layout_find_velocity(&writer->self->layout, axis_component(&writer->self->base.space->axis[axis]));
  Derivatives flux = derivatives(writer, SPACE, axis);
  Product central = {{[SPACE] = flux.central}}, dissipative = {{[SPACE] = flux.dissipative}};
  central.along[d] = writer->v[d];
  dissipative.along[d] = writer->absolute_v[d];
  operator_add_to_sum(&writer->source, central, &writer->sums.update);
  operator_add_to_sum(&writer->source, dissipative, &writer->sums.update);
}

static void add_term(SumWriter *writer, const Term *term, const Speed speeds[]) {
  const TrainDistribution *self = writer->self;
  switch (term->kind) {
  case TERM_STREAMING:
    for (int axis = 0; axis < self->base.space->dimensions; axis++) add_streaming(writer, axis);
    break;
  case TERM_LORENTZ:
    for (int d = 1; d < self->layout.directions; d++) add_acceleration(writer, d, &speeds[d]);
    break;
  case TERM_SOURCE:
    break;
  }
}

StageSums vlasov_train_terms(TrainDistribution *self, const Stage *stage, const Speed speeds[],
                             uint64_t key) {
  const Layout *layout = &self->layout;
  SumWriter writer = {.self = self,
                      .stage = stage,
                      .key = key,
                      .source = train_factors(layout, &self->state[stage->source]),
                      .sums = {.update = sum_begin(&self->work), .outflow = sum_begin(&self->work)}};
  for (int d = 1; d < layout->directions; d++) {
    writer.v[d] = operator_multiply(&writer.source, d, 1, self->velocity[d].mesh->position[0]);
    writer.absolute_v[d] = operator_multiply(&writer.source, d, 1, self->velocity[d].absolute);
  }

  if (stage->source == STATE_NOW) {
    add_train(&writer, &writer.source, 1);
  } else {
    TrainFactors now = train_factors(layout, &self->state[STATE_NOW]);
    add_train(&writer, &now, 1 - stage->blend);
    add_train(&writer, &writer.source, stage->blend);
  }
  for (int t = 0; t < stage->terms.count; t++) add_term(&writer, &stage->terms.term[t], speeds);
  sum_finish(&writer.sums.update);
  sum_finish(&writer.sums.outflow);
  return writer.sums;
}
