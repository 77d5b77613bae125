/* The discrete Gauss laws. The divergence of E takes face values from below; the gradient takes them from
 * above, which makes it minus the divergence's adjoint, and free of curl. The divergence of B takes them as
 * curl E does, so that the time step keeps it. */
#include "fields/gauss_law.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/charge_sum.h"
#include "fields/potential.h"

/* The face value of E at a lower conductor is its surface charge, which takes up the trace of the charge. */
static double *without_surface_charge(const FieldModel *model, double *charge) {
  for (int a = 0; a < model->space->dimensions; a++)
    if (end_fixes_potential(model->ends.at[a][BELOW]))
      cells_add_trace_part(model->space, a, BELOW, -1, charge, charge);
  return charge;
}

double *gauss_law_residual(const FieldModel *model, Vector e, const double *charge) {
  const Mesh *space = model->space;
  double *residual = scalar_scratch_copy(space, charge);
  for (int a = 0; a < space->dimensions; a++) {
    const double *normal = field_along(model, e, a);
    field_add_derivative(model, a, BELOW, -1, normal, residual);
    if (model->ends.at[a][ABOVE] == FIELD_END_MIRROR) /* the face value there is 0, and not the trace */
      cells_add_trace_part(space, a, ABOVE, cells_unit_flux(space, a), normal, residual);
  }
  return without_surface_charge(model, residual);
}

double gauss_law_error(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  return scalar_norm(model->space, gauss_law_residual(model, e, charge));
}

void gauss_law_subtract_gradient(const FieldModel *model, const double *potential, Vector e) {
  const Mesh *space = model->space;
  for (int a = 0; a < space->dimensions; a++) {
    SCRATCH_SCOPE;
    double *slope = SCRATCH(double, space->points), *component = field_along(model, e, a);
    mesh_apply(space, a, &model->minus_derivative[a][ABOVE], 1, potential, 1, &slope);
    if (model->ends.at[a][ABOVE] == FIELD_END_MIRROR) cells_add_trace_part(space, a, ABOVE, -1, slope, slope);
    for (int i = 0; i < space->points; i++) component[i] += slope[i];
  }
}

static double longest_side(const Mesh *space) {
  double longest = 0;
  for (int a = 0; a < space->dimensions; a++) longest = fmax(longest, axis_length(&space->axis[a]));
  return longest;
}

/* Returns the norm of what is left. */
static double remove_unbalanced_mean(const FieldModel *model, double *residual) {
  return ends_fix_potential(&model->ends) ? scalar_norm(model->space, residual)
                                          : scalar_remove_mean(model->space, residual);
}

/* If div d = r, then |r|^2 = -(d, grad r) <= |d| |grad r|. */
double gauss_law_least_false_field(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  double *residual = gauss_law_residual(model, e, charge), norm = remove_unbalanced_mean(model, residual);
  Fields gradient = {.e = vector_scratch_copy(e)};
  vector_zero(gradient.e);
  gauss_law_subtract_gradient(model, residual, gradient.e);
  double slope = sqrt(2 * field_energy(model, gradient));
  return slope * longest_side(model->space) > norm ? norm * norm / slope : 0; /* else r is a constant */
}

/* B may pass through an end, with any face value, so the traces there are left out. */
static double central_divergence_b(const FieldModel *model, Vector b) {
  SCRATCH_SCOPE;
  double *divergence = scalar_scratch_zeros(model->space);
  for (int a = 0; a < model->space->dimensions; a++)
    if (field_along(model, b, a))
      field_add_central_derivative(model, a, (double[2]){1, 1}, 1, field_along(model, b, a), divergence);
  for (int a = 0; a < model->space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      if (!axis_is_periodic(&model->space->axis[a]))
        cells_add_trace_part(model->space, a, side, -1, divergence, divergence);
  return scalar_norm(model->space, divergence);
}

double gauss_law_divergence_b(const FieldModel *model, Vector b) {
  if (model->flux != FIELD_FLUX_ALTERNATING) return central_divergence_b(model, b);
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *divergence = scalar_scratch_zeros(space);
  for (int a = 0; a < space->dimensions; a++)
    if (field_along(model, b, a))
      field_add_derivative(model, a, ABOVE, 1, field_along(model, b, a), divergence);
  for (int a = 0; a < space->dimensions; a++) /* B may pass through an end, with any face value */
    if (!axis_is_periodic(&space->axis[a])) cells_add_trace_part(space, a, ABOVE, -1, divergence, divergence);
  return scalar_norm(space, divergence);
}

struct GaussSolver {
  ChargeSum *sum;             /* in one dimension */
  PotentialSolver *potential; /* in more */
  bool refines;
};

/* Two derivatives of a potential magnify its round-off by the square of (the highest wavenumber over the
 * lowest). Where that could pass 1e-12, a second solve for the residual wins the digits back. */
GaussSolver *gauss_solver_create(const FieldModel *model) {
  const Mesh *space = model->space;
  GaussSolver *solver = NEW(GaussSolver, 1);
  if (space->dimensions == 1) {
    solver->sum = charge_sum_create(space, &model->ends);
    return solver;
  }
  solver->potential = potential_create(space, &model->ends, 0);
  double lowest = (ends_fix_potential(&model->ends) ? M_PI : 2 * M_PI) / longest_side(space);
  solver->refines = field_highest_wavenumber(model) > 100 * lowest;
  return solver;
}

void gauss_solver_destroy(GaussSolver **solver) {
  if (!*solver) return;
  charge_sum_destroy(&(*solver)->sum);
  potential_destroy(&(*solver)->potential);
  free(*solver);
  *solver = NULL;
}

/* Destroys the residual. */
static void add_field_of(const GaussSolver *solver, const FieldModel *model, double *residual, Vector e) {
  if (solver->potential) {
    potential_solve(solver->potential, residual);
    gauss_law_subtract_gradient(model, residual, e);
    return;
  }
  charge_sum_solve(solver->sum, residual);
  double *component = field_along(model, e, 0);
  for (int i = 0; i < e.points; i++) component[i] += residual[i];
}

void gauss_solver_find(const GaussSolver *solver, const FieldModel *model, const double *charge, Vector e) {
  SCRATCH_SCOPE;
  vector_zero(e);
  add_field_of(solver, model, without_surface_charge(model, scalar_scratch_copy(model->space, charge)), e);
  if (solver->refines) add_field_of(solver, model, gauss_law_residual(model, e, charge), e);
}

/* The mean goes first, and again for the round-off of that mean: a uniform plasma must get no field. */
void gauss_solver_satisfy(const GaussSolver *solver, const FieldModel *model, Vector e,
                          const double *charge) {
  for (int pass = 0; pass < 2; pass++) {
    SCRATCH_SCOPE;
    double *residual = gauss_law_residual(model, e, charge);
    remove_unbalanced_mean(model, residual);
    remove_unbalanced_mean(model, residual);
    add_field_of(solver, model, residual, e);
  }
}

void gauss_law_satisfy(const FieldModel *model, Vector e, const double *charge) {
  GaussSolver *solver = gauss_solver_create(model);
  gauss_solver_satisfy(solver, model, e, charge);
  gauss_solver_destroy(&solver);
}
