#include "fields/poisson.h"

#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/gauss_law.h"
#include "fields/wall_potential.h"

typedef struct {
  GaussSolver *solver;
  Vector wall_field[3][2]; /* E in a vacuum, with the potential 1 on that conductor and 0 on the others */
} Electrostatics;

/* dE/dt = -J only serves to foresee the next step. */
static void add_rate(const FieldModel *model, Fields fields, Vector current, Fields rate) {
  (void)fields;
  for (int a = 0; a < model->space->dimensions; a++) {
    double *out = field_along(model, rate.e, a), *flow = field_along(model, current, a);
    for (int i = 0; i < current.points; i++) out[i] -= flow[i];
  }
}

/* Minus the gradient of any potential that is right on the walls, and then rid of its divergence. */
static Vector wall_field_of(const GaussSolver *solver, const FieldModel *model, int axis, Side side) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  bool exists[3];
  for (int c = 0; c < 3; c++) exists[c] = mesh_find(space, c) >= 0;
  Vector e = vector_create(space, exists);
  wall_potential_add(model, axis, side, 1, NULL, e);
  gauss_solver_satisfy(solver, model, e, scalar_scratch_zeros(space));
  return e;
}

static void create(FieldModel *model) {
  Electrostatics *electrostatics = model->state = NEW(Electrostatics, 1);
  electrostatics->solver = gauss_solver_create(model);
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      if (model->biased[a][side])
        electrostatics->wall_field[a][side] = wall_field_of(electrostatics->solver, model, a, side);
}

static void destroy(FieldModel *model) {
  Electrostatics *s = model->state;
  gauss_solver_destroy(&s->solver);
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) vector_destroy(&s->wall_field[a][side]);
  free(s);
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

static void add_walls(const FieldModel *model, double scale, const WallPotentials *potentials, Vector e) {
  const Electrostatics *electrostatics = model->state;
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      vector_add(e, scale * potentials->at[a][side], electrostatics->wall_field[a][side]);
}

static void follow_charge(const FieldModel *model, const FieldSources *sources, Fields fields) {
  event_begin(EVENT_MAXWELL);
  gauss_solver_find(((const Electrostatics *)model->state)->solver, model, sources->charge, fields.e);
  add_lean(model, -1, fields.e, sources->charge, fields.e);
  add_walls(model, 1, &sources->potentials, fields.e);
  event_end(EVENT_MAXWELL);
}

/* E is held without its face values, so they are found again. */
static double gauss_error(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  Vector one_sided = vector_scratch_copy(e), leaning = vector_scratch_copy(e);
  gauss_solver_find(((const Electrostatics *)model->state)->solver, model, charge, one_sided);
  add_lean(model, 1, one_sided, charge, leaning);
  double *residual = gauss_law_residual(model, leaning, charge);
  return ends_fix_potential(&model->ends) ? scalar_norm(model->space, residual)
                                          : scalar_remove_mean(model->space, residual);
}

/* charge -= h div J, with the mean of the two sides as face value, as when slow particles stream. */
static void carry_charge(const FieldModel *model, double h, Vector current, double *charge) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *gain = SCRATCH(double, space->points);
  event_begin(EVENT_MAXWELL);
  for (int a = 0; a < space->dimensions; a++) {
    mesh_apply(space, a, &model->central[a], 1, field_along(model, current, a), 1, &gain);
    for (Side side = BELOW; side <= ABOVE; side++)
      if (model->closed[a][side]) /* the face value was half the trace */
        cells_add_trace_part(space, a, side, (side == BELOW ? -0.5 : 0.5) * cells_unit_flux(space, a),
                             field_along(model, current, a), gain);
    for (int i = 0; i < space->points; i++) charge[i] += h * gain[i];
  }
  event_end(EVENT_MAXWELL);
}

/* With the plain field of the charge at the middle, a step would be the midpoint rule, which amplifies plasma
 * oscillations. So that charge is taken as if the middle's own current J', and not the earlier J, had carried
 * it there: div E' = rho' - h/2 div (J' - J). That gives the (E + E+)/2 of leapfrog, with which they neither
 * grow nor decay. */
static void advance(const FieldModel *model, double h, const FieldSources *sources, Fields fields,
                    Fields middle) {
  (void)fields;
  SCRATCH_SCOPE;
  Vector current_lost = vector_scratch_copy(sources->earlier_current);
  vector_add(current_lost, -1, sources->current);
  double *charge = scalar_scratch_zeros(model->space);
  carry_charge(model, -h / 2, current_lost, charge);
  for (int i = 0; i < model->space->points; i++) charge[i] += sources->charge[i];
  model->equations->follow_charge(model, &(FieldSources){.charge = charge, .potentials = sources->potentials},
                                  middle);
}

const FieldEquations poisson_equations = {.create = create,
                                          .destroy = destroy,
                                          .advance = advance,
                                          .follow_charge = follow_charge,
                                          .add_rate = add_rate,
                                          .add_walls = add_walls,
                                          .gauss_error = gauss_error,
                                          .has_e = true};
