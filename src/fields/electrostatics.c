#include "fields/electrostatics.h"

#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/gauss_law.h"

struct Electrostatics {
  GaussSolver *solver;
  Vector wall_field[3][2]; /* E in a vacuum, with the potential 1 on that conductor and 0 on the others */
};

static void add_rate(const FieldModel *model, Fields fields, Vector current, Fields rate) {
  (void)fields;
  for (int a = 0; a < model->space->dimensions; a++) {
    double *out = field_along(model, rate.e, a), *flow = field_along(model, current, a);
    for (int i = 0; i < current.points; i++) out[i] -= flow[i];
  }
}

const FieldEquations poisson_equations = {.add_rate = add_rate, .has_e = true};

/* Q 1, of cell_parts.h: its trace at that end is 1. In scratch. */
static double *unit_trace(const Mesh *space, int axis, Side side) {
  double *ones = SCRATCH(double, space->points), *part = scalar_scratch_zeros(space);
  for (int i = 0; i < space->points; i++) ones[i] = 1;
  cells_add_trace_part(space, axis, side, 1, ones, part);
  return part;
}

/* A potential with the trace 1 at one lower conductor and 0 at the others. Where two or three of them meet,
 * each has an equal share. In scratch. */
static double *lower_wall_potential(const FieldModel *model, int axis) {
  const Mesh *space = model->space;
  double *potential = unit_trace(space, axis, BELOW), *other[2];
  for (int k = 0; k < 2; k++) {
    int a = (axis + 1 + k) % 3;
    other[k] = model->ends.at[a][BELOW] == FIELD_END_CONDUCTOR ? unit_trace(space, a, BELOW)
                                                               : scalar_scratch_zeros(space);
  }
  for (int i = 0; i < space->points; i++)
    potential[i] *= 1 - (other[0][i] + other[1][i]) / 2 + other[0][i] * other[1][i] / 3;
  return potential;
}

/* Minus the gradient of any potential that is right on the walls, and then rid of its divergence. */
static Vector wall_field_of(const GaussSolver *solver, const FieldModel *model, int axis, Side side) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  bool exists[3];
  for (int c = 0; c < 3; c++) exists[c] = mesh_find(space, c) >= 0;
  Vector e = vector_create(space, exists);
  if (side == BELOW) {
    gauss_law_subtract_gradient(model, lower_wall_potential(model, axis), e);
  } else { /* the potential is 0 but for its face value there */
    double *normal = field_along(model, e, axis), *part = unit_trace(space, axis, ABOVE);
    for (int i = 0; i < space->points; i++) normal[i] = -cells_unit_flux(space, axis) * part[i];
  }
  gauss_solver_satisfy(solver, model, e, scalar_scratch_zeros(space));
  return e;
}

Electrostatics *electrostatics_create(const FieldModel *model, const WallPotentials *biased) {
  Electrostatics *electrostatics = NEW(Electrostatics, 1);
  electrostatics->solver = gauss_solver_create(model);
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      if (biased->at[a][side] != 0)
        electrostatics->wall_field[a][side] = wall_field_of(electrostatics->solver, model, a, side);
  return electrostatics;
}

void electrostatics_destroy(Electrostatics **electrostatics) {
  Electrostatics *s = *electrostatics;
  if (!s) return;
  gauss_solver_destroy(&s->solver);
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) vector_destroy(&s->wall_field[a][side]);
  free(s);
  *electrostatics = NULL;
}

/* The discrete Gauss law takes its face values from below, so the E that solves it leans to one side: at
 * degree 0 by half a cell. Particles in that E would push themselves, and a cold plasma would be unstable.
 *
 * But E_a and its face values define a continuous field of degree p + 1 along the axis a, whose divergence is
 * the charge at every point. That field has P_(p+1) where E_a has P_p, and P_(p+1) is zero at the nodes. So
 * its node values, which lean to neither side, are those of E_a less the lean
 *   h / (2 (2p + 1)) * (the part of dE_a/dx_a along P_p).
 *
 * This does out += scale * lean(one_sided), where `out` may be `one_sided`. */
static void add_lean(const FieldModel *model, double scale, Vector one_sided, const double *charge,
                     Vector out) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *minus_slope[3],
      *unexplained = ends_fix_potential(&model->ends) ? scalar_scratch_copy(space, charge) : NULL;
  for (int a = 0; a < space->dimensions; a++) {
    minus_slope[a] = SCRATCH(double, space->points);
    mesh_apply(space, a, &model->minus_derivative[a][BELOW], 1, field_along(model, one_sided, a), 1,
               &minus_slope[a]);
    for (int i = 0; unexplained && i < space->points; i++) unexplained[i] += minus_slope[a][i];
  }
  for (int a = 0; a < space->dimensions; a++) {
    if (unexplained &&
        end_fixes_potential(model->ends.at[a][BELOW])) { /* it is due to the face value there */
      cells_add_trace_part(space, a, BELOW, -1, unexplained, minus_slope[a]);
      cells_add_trace_part(space, a, BELOW, -1, unexplained, unexplained);
    }
    double reach = axis_width(&space->axis[a]) / (2 * (2 * space->gauss.count - 1));
    cells_add_highest_part(space, a, -scale * reach, minus_slope[a], field_along(model, out, a));
  }
}

void electrostatics_add_walls(const Electrostatics *electrostatics, double scale,
                              const WallPotentials *potentials, Vector e) {
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      vector_add(e, scale * potentials->at[a][side], electrostatics->wall_field[a][side]);
}

void electrostatics_solve(const Electrostatics *electrostatics, const FieldModel *model, const double *charge,
                          const WallPotentials *potentials, Vector e) {
  event_begin(EVENT_MAXWELL);
  gauss_solver_find(electrostatics->solver, model, charge, e);
  add_lean(model, -1, e, charge, e);
  electrostatics_add_walls(electrostatics, 1, potentials, e);
  event_end(EVENT_MAXWELL);
}

/* E is held without its face values, so they are found again. */
double electrostatics_gauss_error(const Electrostatics *electrostatics, const FieldModel *model, Vector e,
                                  const double *charge) {
  SCRATCH_SCOPE;
  Vector one_sided = vector_scratch_copy(e), leaning = vector_scratch_copy(e);
  gauss_solver_find(electrostatics->solver, model, charge, one_sided);
  add_lean(model, 1, one_sided, charge, leaning);
  double *residual = gauss_law_residual(model, leaning, charge);
  return ends_fix_potential(&model->ends) ? scalar_norm(model->space, residual)
                                          : scalar_remove_mean(model->space, residual);
}

void electrostatics_carry_charge(const FieldModel *model, double h, Vector current, const bool closed[3][2],
                                 double *charge) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *gain = SCRATCH(double, space->points);
  event_begin(EVENT_MAXWELL);
  for (int a = 0; a < space->dimensions; a++) {
    mesh_apply(space, a, &model->central[a], 1, field_along(model, current, a), 1, &gain);
    for (Side side = BELOW; side <= ABOVE; side++)
      if (closed[a][side]) /* the face value was half the trace */
        cells_add_trace_part(space, a, side, (side == BELOW ? -0.5 : 0.5) * cells_unit_flux(space, a),
                             field_along(model, current, a), gain);
    for (int i = 0; i < space->points; i++) charge[i] += h * gain[i];
  }
  event_end(EVENT_MAXWELL);
}
