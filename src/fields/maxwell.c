#include "fields/maxwell.h"

#include "base/events.h"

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

/* dB/dt = -curl E */
static void advance_b(const FieldModel *model, double h, Vector e, Vector b) {
  add_curl(model, ABOVE, -h, e, b);
}

/* dE/dt = c^2 curl B - J */
static void advance_e(const FieldModel *model, double h, Vector b, Vector current, Vector e) {
  add_curl(model, BELOW, h * model->light_speed * model->light_speed, b, e);
  vector_add(e, -h, current);
}

const FieldEquations maxwell_equations = {.advance_b = advance_b, .advance_e = advance_e, .has_light = true};
