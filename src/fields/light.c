/* Write u = (E, B), and du/dt = L u + s, where s is the part of the current and of incoming light. L has the
 * eigenvalues +-i w of light.
 */
#include "fields/light.h"

#include <math.h>

#include "base/memory.h"

/* The Taylor series of exp(z) up to z^8 is stable in the left half of the disc |z| <= 3. */
enum { TAYLOR_TERMS = 8 };
static const double STABLE_RADIUS = 3;

static const Vector no_current = {0};

static Fields zeros_like(Fields u) {
  return (Fields){vector_scratch_zeros(u.e), vector_scratch_zeros(u.b)};
}

static void scale(Fields y, double a) {
  vector_scale(y.e, a);
  vector_scale(y.b, a);
}

/* Zero if there is no B. */
static double highest_frequency(const FieldModel *model, Fields fields) {
  const bool has_b = fields.b.component[0] || fields.b.component[1] || fields.b.component[2];
  return has_b ? field_highest_light_frequency(model, model->space->axis) : 0;
}

static Fields times_l(const FieldModel *model, Fields u) {
  return field_rate(model, u, no_current);
}

static double substeps(double h, double frequency) {
  return fmax(ceil(fabs(h) * frequency / STABLE_RADIUS), 1);
}

/* Backwards in time is forwards with B and J reversed. So the upwind flux still damps. */
void light_advance(const FieldModel *model, double h, const FieldSources *first, const FieldSources *last,
                   Fields fields) {
  SCRATCH_SCOPE;
  const double sign = copysign(1, h), frequency = highest_frequency(model, fields);
  const int64_t steps = (int64_t)substeps(h, frequency);
  const double step = fabs(h) / (double)steps;
  const Fields zeros = zeros_like(fields), source = field_rate(model, zeros, first->current),
               change = field_rate(model, zeros, last->current);
  fields_add(source, 1, first->incoming);
  fields_add(change, 1, last->incoming);
  fields_add(change, -1, source);
  scale(change, sign / (double)steps); /* of the source, in one step */
  scale(source, sign);
  vector_scale(fields.b, sign);
  for (int64_t k = 0; k < steps; k++) {
    const ScratchMark mark = scratch_mark();
    Fields derivative = fields;
    double factor = 1;
    for (int order = 1; order <= (frequency > 0 ? TAYLOR_TERMS : 2); order++) {
      derivative = times_l(model, derivative);
      if (order == 1) fields_add(derivative, 1, source);
      if (order == 2) fields_add(derivative, 1 / step, change);
      fields_add(fields, factor *= step / order, derivative);
    }
    fields_add(source, 1, change);
    scratch_release(&mark);
  }
  vector_scale(fields.b, sign);
}

/* ---- The filter
 *
 * It is a polynomial in L^2 = -w^2. With cos(a) = 1 - 2 w^2 / top^2, Fejer's kernel
 *
 *     P = (sin(n a / 2) / (n sin(a / 2)))^2 = (1 + 2 (the sum over 0 < j < n of (1 - j/n) cos(j a))) / n
 *
 * lies between 0 and 1, and is 1 at w = 0. The fast part is (1 - P^2)^3. The square keeps P's side lobes from
 * leaving any fast light, which would feed the plasma's waves; and the cube spares slow light. */
typedef struct {
  /* Without the damping of the model's ends and flux, so that w is real. An open end is then a mirror for E
   * and a conductor for B, since those leave the field on the end free. */
  FieldModel for_e, for_b;
  bool differ;
  int64_t n;
  double top;
} Filter;

/* For slow light, 1 - P^2 = 2 (n^2 - 1) w^2 / (3 top^2), and `top` must lie above the grid's frequencies. */
static double fejer_terms(double width, double frequency) {
  return fmax(ceil(sqrt(pow(frequency * width, 2) / 2 + 1)), 2);
}

static Filter filter_of(const FieldModel *model, double width, double frequency) {
  Filter filter = {.for_e = *model};
  if (model->flux == FIELD_FLUX_UPWIND) filter.for_e.flux = FIELD_FLUX_CENTRAL;
  filter.for_b = filter.for_e;
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      if (model->ends.at[a][side] != FIELD_END_OPEN) continue;
      filter.for_e.ends.at[a][side] = FIELD_END_MIRROR;
      filter.for_b.ends.at[a][side] = FIELD_END_CONDUCTOR;
      filter.differ = true;
    }
  const double n = fejer_terms(width, frequency);
  filter.n = (int64_t)n;
  filter.top = sqrt(2 * (n * n - 1)) / width;
  return filter;
}

/* d2u/dt2 = L (L u + s) */
static Fields acceleration(const Filter *filter, Fields u, Vector current) {
  Fields result = times_l(&filter->for_e, field_rate(&filter->for_e, u, current));
  if (filter->differ) result.b = times_l(&filter->for_b, field_rate(&filter->for_b, u, current)).b;
  return result;
}

/* (P - 1) of the light in u. Chebyshev's recurrence gives w_j = (cos(j a) - 1) of it, and needs only its
 * acceleration. */
static Fields fejer_change(const Filter *filter, Fields u, Vector current) {
  const Fields sum = zeros_like(u);
  SCRATCH_SCOPE;
  const double n = (double)filter->n, unit = 4 / (filter->top * filter->top);
  const Fields first = acceleration(filter, u, current), rise = fields_scratch_copy(first), w = zeros_like(u);
  scale(rise, unit / 2);
  for (int64_t j = 1;; j++) {
    fields_add(w, 1, rise);
    fields_add(sum, 2 * (1 - (double)j / n) / n, w);
    if (j + 1 == filter->n) return sum;
    const ScratchMark mark = scratch_mark();
    fields_add(rise, unit, first);
    fields_add(rise, unit, acceleration(filter, w, no_current));
    scratch_release(&mark);
  }
}

Fields light_faster_than(const FieldModel *model, double width, Vector current, Fields fields) {
  const double frequency = highest_frequency(model, fields);
  if (frequency == 0) return zeros_like(fields);
  const Filter filter = filter_of(model, width, frequency);
  if (model->equations->coupled_part) current = model->equations->coupled_part(model, current);
  for (int k = 0; k < 3; k++) { /* 1 - P^2 = -(2 + (P - 1)) (P - 1) */
    const Fields once = fejer_change(&filter, fields, k == 0 ? current : no_current);
    fields = fejer_change(&filter, once, no_current);
    fields_add(fields, 2, once);
    scale(fields, -1);
  }
  return fields;
}

double light_rates_taken(double frequency, double h, double width) {
  const double to_filter = width > 0 ? 3 * 2 * 2 * (fejer_terms(width, frequency) - 1) : 0;
  return 2 + TAYLOR_TERMS * substeps(h, frequency) + to_filter;
}
