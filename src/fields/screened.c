/* Conjugate gradients, with the direct solution for a uniform screening as the preconditioner. */
#include "fields/screened.h"

#include <stdlib.h>

#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/gauss_law.h"
#include "fields/potential.h"
#include "fields/screened_line.h"
#include "fields/wall_potential.h"

static const double REDUCTION = 1e-7;
/* It takes about five for each Debye length of the widest region without screening. */
enum { MOST_ITERATIONS = 20000 };

struct ScreenedSolver {
  PotentialSolver *uniform;
  double screening; /* that it was made for */
};

ScreenedSolver *screened_create(void) {
  return NEW(ScreenedSolver, 1);
}

void screened_destroy(ScreenedSolver **solver) {
  if (*solver) potential_destroy(&(*solver)->uniform);
  free(*solver);
  *solver = NULL;
}

/* In scratch. */
static Vector field_of(const FieldModel *model, const double *potential) {
  Vector e = {.points = model->space->points};
  for (int a = 0; a < model->space->dimensions; a++)
    e.component[axis_component(&model->space->axis[a])] = scalar_scratch_zeros(model->space);
  gauss_law_subtract_gradient(model, potential, e);
  return e;
}

/* charge - screening potential - div E, for a charge that may be NULL. In scratch. */
static double *residual_of(const FieldModel *model, const double *screening, const double *charge,
                           const double *potential, Vector e) {
  double *total = SCRATCH(double, model->space->points);
  for (int i = 0; i < model->space->points; i++)
    total[i] = (charge ? charge[i] : 0) - screening[i] * potential[i];
  return gauss_law_residual(model, e, total);
}

static void clear_lower_conductors(const FieldModel *model, double *u) {
  for (int a = 0; a < model->space->dimensions; a++)
    if (end_fixes_potential(model->ends.at[a][BELOW])) cells_add_trace_part(model->space, a, BELOW, -1, u, u);
}

/* Gives the guess the right values on the conductors, and returns its residual. In scratch. */
static double *fit_walls(const FieldModel *model, const ScreenedProblem *problem, double *potential) {
  clear_lower_conductors(model, potential);
  const Vector e = field_of(model, potential);
  for (int a = 0; a < model->space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      if (model->biased[a][side])
        wall_potential_add(model, a, side, problem->walls.at[a][side], potential, e);
  return residual_of(model, problem->screening, problem->charge, potential, e);
}

static void iterate(const PotentialSolver *uniform, const FieldModel *model, const ScreenedProblem *problem,
                    double *potential) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *residual = fit_walls(model, problem, potential), *direction = scalar_scratch_zeros(space);
  double first = 0, last = 0;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const ScratchMark mark = scratch_mark();
    clear_lower_conductors(model, residual); /* of round-off, which no iteration would reduce */
    double *guess = scalar_scratch_copy(space, residual);
    potential_solve(uniform, guess);
    const double square = scalar_product(space, residual, guess);
    if (iteration == 0) first = last = square;
    if (!(square > REDUCTION * REDUCTION * first)) return;
    for (int i = 0; i < space->points; i++) direction[i] = guess[i] + square / last * direction[i];
    const double *change =
        residual_of(model, problem->screening, NULL, direction, field_of(model, direction));
    const double step = -square / scalar_product(space, direction, change);
    for (int i = 0; i < space->points; i++) {
      potential[i] += step * direction[i];
      residual[i] += step * change[i];
    }
    last = square;
    scratch_release(&mark);
  }
}

void screened_solve(ScreenedSolver *solver, const FieldModel *model, const ScreenedProblem *problem,
                    double *potential) {
  if (model->space->dimensions == 1) {
    screened_line_solve(model->space, model->ends.at[0], problem->walls.at[0], problem->screening,
                        problem->charge, potential);
    return;
  }
  if (solver->screening != problem->usual_screening) {
    potential_destroy(&solver->uniform);
    solver->uniform = potential_create(model->space, &model->ends, problem->usual_screening);
    solver->screening = problem->usual_screening;
  }
  iterate(solver->uniform, model, problem, potential);
}
