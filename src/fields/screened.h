/* The potential of a charge in a plasma that screens it,
 *
 *     -div grad phi + screening(x) phi = charge,
 *
 * with the derivatives and the ends of Poisson's equation. The screening is nowhere negative, and without a
 * conductor not everywhere zero. All but screened_destroy is collective. */
#pragma once

#include "fields/field_model.h"

typedef struct ScreenedSolver ScreenedSolver;

typedef struct {
  const double *screening, *charge;
  WallPotentials walls;
  double usual_screening; /* where the plasma is; the solver is fastest if it never changes */
} ScreenedProblem;

ScreenedSolver *screened_create(void);
void screened_destroy(ScreenedSolver **solver);

/* With one axis of space the solve is direct. With more, it takes the error of the guess in `potential` down
 * by seven digits. */
void screened_solve(ScreenedSolver *solver, const FieldModel *model, const ScreenedProblem *problem,
                    double *potential);
