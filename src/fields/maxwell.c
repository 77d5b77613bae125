#include "fields/maxwell.h"

#include <math.h>

#include "base/events.h"
#include "base/memory.h"
#include "fields/cell_parts.h"

/* out += scale * curl u. With (i, j, k) in cyclic order, d/dx_i takes u_j to out_k, and -u_k to out_j. */
static void add_curl(const FieldModel *model, Side side, double scale, Vector u, Vector out) {
  event_begin(EVENT_MAXWELL);
  for (int a = 0; a < model->space->dimensions; a++) {
    int i = axis_component(&model->space->axis[a]), j = (i + 1) % 3, k = (i + 2) % 3;
    if (u.component[j]) field_add_derivative(model, a, side, scale, u.component[j], out.component[k]);
    if (u.component[k]) field_add_derivative(model, a, side, -scale, u.component[k], out.component[j]);
  }
  event_end(EVENT_MAXWELL);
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
  add_curl(model, BELOW, h * model->light_speed * model->light_speed, b, e);
  vector_add(e, -h, current);
  if (model->return_current) add_return_current(model->space, h, current, e);
}

/* ---- The ends. E answers for the lower ones and B for the upper ones, as ends.h explains. Below, `side`
 * tells which of the two the field u is.
 *
 * At an open end the missing face value is that of a wave that leaves: |B| = |E| / c. That damps the trace of
 * the tangential components, du/dt = ... - gamma Q u, with gamma = c (p + 1)^2 / (the cell's width). A lower
 * conductor and an upper mirror are the same with an infinite gamma. */

static double trace_damping(const FieldModel *model, int axis, Side side) {
  FieldEnd end = model->ends.at[axis][side];
  if (end == FIELD_END_OPEN) return model->light_speed * cells_unit_flux(model->space, axis);
  return end == (side == BELOW ? FIELD_END_CONDUCTOR : FIELD_END_MIRROR) ? INFINITY : 0;
}

static bool has_damping(const FieldModel *model, Side side) {
  for (int a = 0; a < model->space->dimensions; a++)
    if (trace_damping(model, a, side) > 0) return true;
  return false;
}

/* out += scale Q u, in the components that are tangential to an end. */
static void add_tangential_trace(const FieldModel *model, int axis, Side side, double scale, Vector u,
                                 Vector out) {
  for (int c = 0; c < 3; c++)
    if (u.component[c] && c != axis_component(&model->space->axis[axis]))
      cells_add_trace_part(model->space, axis, side, scale, u.component[c], out.component[c]);
}

/* Gives du/dt the ends' terms. For a step h above 0 it becomes the mean rate of the trapezoidal rule, which
 * takes the damping out of the stable limit: (1 + h/2 gamma Q)^-1 = 1 - Q / (1 + 2 / (h gamma)). */
static void meet_ends(const FieldModel *model, Side side, double h, Vector u, Vector rate) {
  for (int a = 0; a < model->space->dimensions; a++)
    if (model->ends.at[a][side] == FIELD_END_OPEN)
      add_tangential_trace(model, a, side, -trace_damping(model, a, side), u, rate);
  for (int a = 0; a < model->space->dimensions; a++) {
    double gamma = trace_damping(model, a, side), share = isinf(gamma) ? 1 : h * gamma / (2 + h * gamma);
    if (share > 0) add_tangential_trace(model, a, side, -share, rate, rate);
  }
}

static void fit_ends(const FieldModel *model, Fields fields) {
  for (int a = 0; a < model->space->dimensions; a++) {
    if (isinf(trace_damping(model, a, BELOW))) add_tangential_trace(model, a, BELOW, -1, fields.e, fields.e);
    if (isinf(trace_damping(model, a, ABOVE))) add_tangential_trace(model, a, ABOVE, -1, fields.b, fields.b);
  }
}

/* ---- The equations: dB/dt = -curl E, and dE/dt = c^2 curl B - J. */

static void advance_b(const FieldModel *model, double h, Vector e, Vector b) {
  if (!has_damping(model, ABOVE)) {
    add_curl(model, ABOVE, -h, e, b);
    return;
  }
  SCRATCH_SCOPE;
  Vector rate = vector_scratch_zeros(b);
  add_curl(model, ABOVE, -1, e, rate);
  meet_ends(model, ABOVE, h, b, rate);
  vector_add(b, h, rate);
}

static void advance_e(const FieldModel *model, double h, Vector b, Vector current, Vector e) {
  if (!has_damping(model, BELOW)) {
    add_ampere(model, h, b, current, e);
    return;
  }
  SCRATCH_SCOPE;
  Vector rate = vector_scratch_zeros(e);
  add_ampere(model, 1, b, current, rate);
  meet_ends(model, BELOW, h, e, rate);
  vector_add(e, h, rate);
}

static void add_rate(const FieldModel *model, Fields fields, Vector current, Fields rate) {
  add_ampere(model, 1, fields.b, current, rate.e);
  meet_ends(model, BELOW, 0, fields.e, rate.e);
  add_curl(model, ABOVE, -1, fields.e, rate.b);
  meet_ends(model, ABOVE, 0, fields.b, rate.b);
}

const FieldEquations maxwell_equations = {.advance_b = advance_b,
                                          .advance_e = advance_e,
                                          .add_rate = add_rate,
                                          .fit_ends = fit_ends,
                                          .has_e = true,
                                          .has_light = true};
