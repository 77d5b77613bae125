#include "vlasov/train/lorentz.h"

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

/* One part of the flux along a velocity direction, on one train: hD or hS, and its counterpart at the ends.
 */
typedef struct {
  SharedOperators *on;
  int direction;
  const DirectionFactor *inside, *at_ends;
} FluxPart;

typedef enum { CENTRAL, DISSIPATIVE } FluxKind;

static FluxPart flux_part(const SumWriter *writer, SharedOperators *on, int d, FluxKind kind) {
  Derivatives *flux = &on->derivatives[d];
  if (!flux->central) *flux = writer_derivatives(writer, &on->factors, d, 0);
  return (FluxPart){on, d, kind == CENTRAL ? flux->central : flux->dissipative,
                    operator_multiply(&on->factors, d, 1, writer->self->velocity[d].leaving[kind])};
}

static void add_product(SumWriter *writer, Product speed, FluxPart part) {
  speed.along[part.direction] = part.inside;
  operator_add_to_sum(&part.on->factors, speed, &writer->sums.update);
  speed.along[part.direction] = part.at_ends;
  if (writer->stage->rates) operator_add_to_sum(&part.on->factors, speed, &writer->sums.lost);
}

static void add_signed(SumWriter *writer, const SpeedTerm *term, FluxPart part) {
  const TrainFactors *factors = &part.on->factors;
  int d = term->direction;
  Product product = {0};
  if (d == SPACE || factors->layout->sequence[0] != SPACE) {
    product.along[d] = part.on->v[d];
    product.along[SPACE] = operator_multiply(factors, SPACE, term->factor, term->field);
  } else { /* A component of B is in two speeds, with opposite signs. At the head of the train both can share
              it. */
    const DirectionFactor **field = &part.on->magnetic[term->component];
    if (!*field) *field = operator_multiply(factors, SPACE, fabs(term->factor), term->field);
    product.along[SPACE] = *field;
    product.along[d] = term->factor > 0 ? part.on->v[d] : operator_scaled(part.on->v[d], -1);
  }
  add_product(writer, product, part);
}

static void add_absolute(SumWriter *writer, const SpeedTerm *term, FluxPart part) {
  int points = writer->self->base.space->points;
  double *field = SCRATCH(double, points);
  for (int i = 0; i < points; i++) field[i] = fabs(term->factor * term->field[i]);
  Product product = {0};
  product.along[term->direction] = part.on->absolute_v[term->direction];
  product.along[SPACE] = operator_multiply(&part.on->factors, SPACE, 1, field);
  add_product(writer, product, part);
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
  operator_add_to_sum(&part.on->factors, product, &sum);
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
    *roughness = rough > 0 ? rough / h / train_core_norm(part.on->factors.train, 0) : 0;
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
  const Product *products = function_table_products(&magnitude->table, &factors);
  Sum term = sum_begin(rough);
  for (int p = 0; p < function_table_paths(&magnitude->table); p++)
    operator_add_to_sum(&factors, products[p], &term);
  sum_finish(&term);
  if (writer->stage->rates) writer->sums.lost_found -= vlasov_train_integral(self, &term) / writer->stage->h;

  Truncation truncation = {tolerance, self->truncation.max_rank, &self->kept, .guard = false};
  tt_project(&term, rough, truncation, random_key(writer->key, MAX_DIRECTIONS + d), &self->memory.sketch[d],
             dissipation);
  tt_truncate(dissipation, truncation);
  factors = train_factors(&self->layout, dissipation);
  sum_add_train(&writer->sums.update, &factors, 1);
}

static void add_sampled(SumWriter *writer, const Speed *speed, FluxPart part) {
  Magnitude *magnitude = &writer->self->velocity[part.direction].magnitude;
  double error = allowed_error(writer, speed, part);
  Speed large = speed_pruned(*speed, error);
  if (large.terms <= 1) {
    if (large.terms == 1) add_absolute(writer, large.term, part);
    return;
  }
  if (!magnitude_update(magnitude, &writer->self->layout, speed, error,
                        random_key(writer->key, part.direction)))
    return;
  if (function_table_paths(&magnitude->table) >= MANY_TERMS) {
    /* The RMS of |T| is well below half its bound, so this is no larger an error. */
    add_compressed(writer, magnitude, part, 2 * error / speed_bound(speed));
    return;
  }
  const Product *products = function_table_products(&magnitude->table, &part.on->factors);
  for (int p = 0; p < function_table_paths(&magnitude->table); p++) add_product(writer, products[p], part);
}

/* The trains that the electric terms, the magnetic terms and a speed as a whole act on. */
typedef struct {
  SharedOperators *electric, *magnetic, *whole;
} ForceOperands;

/* D and S have norms of about (p + 1)^2 / width. The largest terms choose first, so that others can join
 * them. */
static ForceOperands choose_operands(SumWriter *writer, const Speed speeds[]) {
  const Layout *layout = &writer->self->layout;
  double electric = 0, magnetic = 0, whole = 0;
  for (int d = 1; d < layout->directions; d++) {
    const Mesh *mesh = layout->direction[d].mesh;
    double gain = writer->stage->h * pow(mesh->gauss.count, 2) / axis_width(mesh->axis);
    for (const SpeedTerm *term = speeds[d].term; term < speeds[d].term + speeds[d].terms; term++) {
      double *largest = term->direction == SPACE ? &electric : &magnetic;
      *largest = fmax(*largest, gain * term->largest);
    }
    whole = fmax(whole, gain * speed_bound(&speeds[d]));
  }
  ForceOperands on = {.whole = graded_part(writer, writer->input, whole)};
  on.electric = graded_part(writer, writer->input, electric);
  on.magnetic = graded_part(writer, writer->over_gamma, magnetic);
  return on;
}

static void add_axis(SumWriter *writer, ForceOperands on, int d, const Speed *speed) {
  const Distribution *f = &writer->self->base;
  bool lax = f->flux == FLUX_LAX;
  bool split = !lax && (f->flux == FLUX_SPLIT || speed->terms == 1 || f->species->inverse_light_speed > 0);
  for (FluxKind kind = CENTRAL; kind <= (split ? DISSIPATIVE : CENTRAL); kind++) {
    FluxPart parts[2] = {0}; /* electric, magnetic */
    for (const SpeedTerm *term = speed->term; term < speed->term + speed->terms; term++) {
      bool magnetic = term->direction != SPACE;
      if (!parts[magnetic].on)
        parts[magnetic] = flux_part(writer, magnetic ? on.magnetic : on.electric, d, kind);
      (kind == CENTRAL ? add_signed : add_absolute)(writer, term, parts[magnetic]);
    }
  }
  if (split) return;
  FluxPart dissipative = flux_part(writer, on.whole, d, DISSIPATIVE);
  if (lax) {
    add_lax(writer, speed, dissipative);
  } else {
    event_begin(EVENT_CROSS);
    add_sampled(writer, speed, dissipative);
    event_end(EVENT_CROSS);
  }
}

void train_add_lorentz(SumWriter *writer, const Speed speeds[]) {
  ForceOperands on = choose_operands(writer, speeds);
  for (int d = 1; d < writer->self->layout.directions; d++)
    if (speeds[d].terms > 0) add_axis(writer, on, d, &speeds[d]);
}
