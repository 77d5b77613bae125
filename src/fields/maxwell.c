#include "fields/maxwell.h"

#include <math.h>

#include "base/events.h"
#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/gauss_law.h"

typedef enum { ELECTRIC, MAGNETIC } FieldPart;

/* Where the alternating flux takes a field's face values from. */
static Side alternating_side(FieldPart part) {
  return part == ELECTRIC ? ABOVE : BELOW;
}

/* The tangential field beyond an end, over that inside. Its mean is then zero where it must be: that of E on
 * a conductor, and that of B on a mirror. Nothing lies beyond an open end. */
static void find_images(const FieldModel *model, int axis, FieldPart part, double image[2]) {
  const FieldEnd odd = part == ELECTRIC ? FIELD_END_CONDUCTOR : FIELD_END_MIRROR;
  for (Side side = BELOW; side <= ABOVE; side++) {
    const FieldEnd end = model->ends.at[axis][side];
    image[side] = end == FIELD_END_OPEN ? 0 : end == odd ? -1 : 1;
  }
}

static void add_derivative(const FieldModel *model, int axis, FieldPart part, double scale, const double *u,
                           double *out) {
  if (!u) return;
  double image[2];
  find_images(model, axis, part, image);
  if (model->flux == FIELD_FLUX_ALTERNATING)
    field_add_derivative(model, axis, alternating_side(part), scale, u, out);
  else
    field_add_central_derivative(model, axis, image, scale, u, out);
}

/* out += scale * curl u. With (i, j, k) in cyclic order, d/dx_i takes u_j to out_k, and -u_k to out_j. */
static void add_curl(const FieldModel *model, FieldPart part, double scale, Vector u, Vector out) {
  for (int a = 0; a < model->space->dimensions; a++) {
    int i = axis_component(&model->space->axis[a]), j = (i + 1) % 3, k = (i + 2) % 3;
    add_derivative(model, a, part, scale, u.component[j], out.component[k]);
    add_derivative(model, a, part, -scale, u.component[k], out.component[j]);
  }
}

/* The upwind flux is the central one, and du/dt += c S u for the components that are tangential to a face. */
static void add_upwinding(const FieldModel *model, FieldPart part, Vector u, Vector rate) {
  for (int a = 0; model->flux == FIELD_FLUX_UPWIND && a < model->space->dimensions; a++) {
    double image[2];
    find_images(model, a, part, image);
    for (int c = 0; c < 3; c++)
      if (u.component[c] && c != axis_component(&model->space->axis[a]))
        field_add_dissipation(model, a, image, model->light_speed, u.component[c], rate.component[c]);
  }
}

/* The upwind flux damps the jumps of the tangential fields, but not those of the normal ones. In a plasma
 * that drifts near c, the electric and magnetic forces of a jump then fail to cancel, and it grows. So under
 * that flux the particles and the fields meet only through the continuous part of the tangential components.
 * A smooth field keeps its order of accuracy, and since the same is done both ways, the work that one does is
 * what the other loses.
 *
 * S is zero for that part. Its other eigenvalues lie within -(n^2 +- n) / (the cell's width), for n = p + 1,
 * where a cubic in S nearly vanishes. */
static Vector coupled_part(const FieldModel *model, Vector u) {
  if (model->flux != FIELD_FLUX_UPWIND) return u;
  const Mesh *space = model->space;
  const int n = space->gauss.count;
  u = vector_scratch_copy(u);
  for (int a = 0; a < space->dimensions; a++)
    for (int c = 0; c < 3; c++)
      for (int root = n * n + n;
           u.component[c] && c != axis_component(&space->axis[a]) && root >= max_int(n * n - n, 1);
           root -= n) {
        SCRATCH_SCOPE;
        field_add_dissipation(model, a, (double[]){1, 1}, axis_width(&space->axis[a]) / root,
                              scalar_scratch_copy(space, u.component[c]), u.component[c]);
      }
  return u;
}

/* e += h * (the mean of J), which the background carries back. */
static void add_return_current(const Mesh *space, double h, Vector current, Vector e) {
  double total[3] = {0};
  for (int c = 0; c < 3; c++)
    for (int i = 0; current.component[c] && i < space->points; i++)
      total[c] += space->weight[i] * current.component[c][i];
  team_sum(space->team, total, 3);
  for (int c = 0; c < 3; c++)
    for (int i = 0; e.component[c] && i < space->points; i++)
      e.component[c][i] += h * total[c] / mesh_volume(space);
}

/* e += h (c^2 curl B - J) */
static void add_ampere(const FieldModel *model, double h, Vector b, Vector current, Vector e) {
  add_curl(model, MAGNETIC, h * model->light_speed * model->light_speed, b, e);
  SCRATCH_SCOPE;
  vector_add(e, -h, coupled_part(model, current));
  if (model->return_current && (current.component[0] || current.component[1] || current.component[2]))
    add_return_current(model->space, h, current, e);
}

/* ---- The ends
 *
 * At an open end the face values are those of a wave that leaves: |B| = |E| / c. That damps the trace of the
 * tangential components, du/dt = ... - gamma Q u, with gamma = c (p + 1)^2 / (the cell's width). Under the
 * central flux E and B each take half of that, and the upwind flux holds it already.
 *
 * Under the alternating flux E answers for the lower ends and B for the upper ones, as ends.h explains. A
 * lower conductor and an upper mirror are then like an open end with an infinite gamma. */

static double trace_damping(const FieldModel *model, int axis, Side side, FieldPart part) {
  const FieldEnd end = model->ends.at[axis][side];
  const double gamma = end == FIELD_END_OPEN ? model->light_speed * cells_unit_flux(model->space, axis) : 0;
  if (model->flux == FIELD_FLUX_CENTRAL) return gamma / 2;
  if (model->flux == FIELD_FLUX_UPWIND || side == alternating_side(part)) return 0;
  return end == (side == BELOW ? FIELD_END_CONDUCTOR : FIELD_END_MIRROR) ? INFINITY : gamma;
}

/* Whether the field's rate depends on that field itself. */
static bool is_damped(const FieldModel *model, FieldPart part) {
  for (int a = 0; a < model->space->dimensions; a++)
    if (trace_damping(model, a, BELOW, part) > 0 || trace_damping(model, a, ABOVE, part) > 0) return true;
  return model->flux == FIELD_FLUX_UPWIND;
}

/* out += scale Q u, in the components that are tangential to an end. */
static void add_tangential_trace(const FieldModel *model, int axis, Side side, double scale, Vector u,
                                 Vector out) {
  for (int c = 0; c < 3; c++)
    if (u.component[c] && c != axis_component(&model->space->axis[axis]))
      cells_add_trace_part(model->space, axis, side, scale, u.component[c], out.component[c]);
}

/* Completes du/dt by the terms in u itself. For a step h above 0, the ends' part becomes the mean rate of the
 * trapezoidal rule, which takes it out of the stable limit: (1 + h/2 gamma Q)^-1 = 1 - Q / (1 + 2 / (h
 * gamma)). */
static void add_damping(const FieldModel *model, FieldPart part, double h, Vector u, Vector rate) {
  add_upwinding(model, part, u, rate);
  for (int a = 0; a < model->space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      const double gamma = trace_damping(model, a, side, part);
      if (gamma > 0 && isfinite(gamma)) add_tangential_trace(model, a, side, -gamma, u, rate);
    }
  for (int a = 0; a < model->space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      const double gamma = trace_damping(model, a, side, part),
                   share = isinf(gamma) ? 1 : h * gamma / (2 + h * gamma);
      if (share > 0) add_tangential_trace(model, a, side, -share, rate, rate);
    }
}

static void fit_ends(const FieldModel *model, Fields fields) {
  for (int a = 0; a < model->space->dimensions; a++) {
    if (isinf(trace_damping(model, a, BELOW, ELECTRIC)))
      add_tangential_trace(model, a, BELOW, -1, fields.e, fields.e);
    if (isinf(trace_damping(model, a, ABOVE, MAGNETIC)))
      add_tangential_trace(model, a, ABOVE, -1, fields.b, fields.b);
  }
}

/* ---- The equations: dB/dt = -curl E, and dE/dt = c^2 curl B - J. */

static void advance_b(const FieldModel *model, double h, Vector e, Vector incoming, Vector b) {
  if (!is_damped(model, MAGNETIC)) {
    add_curl(model, ELECTRIC, -h, e, b);
    return;
  }
  SCRATCH_SCOPE;
  Vector rate = vector_scratch_zeros(b);
  add_curl(model, ELECTRIC, -1, e, rate);
  vector_add(rate, 1, incoming);
  add_damping(model, MAGNETIC, h, b, rate);
  vector_add(b, h, rate);
}

static void advance_e(const FieldModel *model, double h, Vector b, const FieldSources *sources, Vector e) {
  if (!is_damped(model, ELECTRIC)) {
    add_ampere(model, h, b, sources->current, e);
    return;
  }
  SCRATCH_SCOPE;
  Vector rate = vector_scratch_zeros(e);
  add_ampere(model, 1, b, sources->current, rate);
  vector_add(rate, 1, sources->incoming.e);
  add_damping(model, ELECTRIC, h, e, rate);
  vector_add(e, h, rate);
}

/* Leapfrog. */
static void advance(const FieldModel *model, double h, const FieldSources *sources, Fields fields,
                    Fields middle) {
  event_begin(EVENT_MAXWELL);
  advance_b(model, h / 2, fields.e, sources->incoming.b, fields.b); /* B' = B - h/2 curl E */
  advance_e(model, h, fields.b, sources, fields.e);                 /* E+ = E + h (c^2 curl B' - J) */
  vector_blend(middle.e, 0.5, fields.e);                            /* the particles feel (E + E+)/2 and B' */
  vector_copy(middle.b, fields.b);
  advance_b(model, h / 2, fields.e, sources->incoming.b, fields.b); /* B+ = B' - h/2 curl E+ */
  event_end(EVENT_MAXWELL);
}

static void add_rate(const FieldModel *model, Fields fields, Vector current, Fields rate) {
  add_ampere(model, 1, fields.b, current, rate.e);
  add_damping(model, ELECTRIC, 0, fields.e, rate.e);
  add_curl(model, ELECTRIC, -1, fields.e, rate.b);
  add_damping(model, MAGNETIC, 0, fields.b, rate.b);
}

const FieldEquations maxwell_equations = {.advance = advance,
                                          .gauss_error = gauss_law_error,
                                          .add_rate = add_rate,
                                          .coupled_part = coupled_part,
                                          .fit_ends = fit_ends,
                                          .has_e = true,
                                          .has_light = true};
