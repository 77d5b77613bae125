/* Poisson's equation: E is minus the gradient of the potential of the charge, and there is no B. All that
 * takes a FieldModel is collective. */
#pragma once

#include "fields/field_model.h"

/* Their rate, dE/dt = -J, only serves to foresee the next step. */
extern const FieldEquations poisson_equations;

typedef struct {
  double at[3][2]; /* [axis of the mesh][Side] */
} WallPotentials;

typedef struct Electrostatics Electrostatics;

/* Only the conductors with an entry of `biased` other than 0 can have a potential other than 0. */
Electrostatics *electrostatics_create(const FieldModel *model, const WallPotentials *biased);
void electrostatics_destroy(Electrostatics **electrostatics);

/* Sets E. If there is no conductor, the mean of the charge is left out. */
void electrostatics_solve(const Electrostatics *electrostatics, const FieldModel *model, const double *charge,
                          const WallPotentials *potentials, Vector e);

/* e += scale * (the field that the conductors' potentials make in a vacuum). Not collective. */
void electrostatics_add_walls(const Electrostatics *electrostatics, double scale,
                              const WallPotentials *potentials, Vector e);

/* The L2 norm of div E - charge, for an E from electrostatics_solve. */
double electrostatics_gauss_error(const Electrostatics *electrostatics, const FieldModel *model, Vector e,
                                  const double *charge);

/* charge -= h div J, with the mean of the two sides as face value, as when slow particles stream. Nothing
 * passes an end that is `closed`, by [axis of the mesh][Side]. */
void electrostatics_carry_charge(const FieldModel *model, double h, Vector current, const bool closed[3][2],
                                 double *charge);
