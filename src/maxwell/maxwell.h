/* Maxwell's equations on the periodic mesh of space, with the alternating flux: curl E takes its face values
 * from the cell above, curl B and div E from the cell below. All that takes a Maxwell is collective. */
#pragma once

#include "maxwell/vector.h"

typedef struct {
  Vector e, b;
} Fields;

typedef struct {
  const Mesh *space;
  double light_speed;
  Stencil minus_derivative[3][2]; /* [axis of the mesh][Side of the face values] */
} Maxwell;

/* The mesh must outlive it. */
Maxwell maxwell_on(const Mesh *space, double light_speed);

/* out += scale * (the derivative of u along an axis of the mesh) */
void maxwell_add_derivative(const Maxwell *maxwell, int axis, Side side, double scale, const double *u,
                            double *out);

/* B -= h curl E */
void maxwell_advance_b(const Maxwell *maxwell, double h, Vector e, Vector b);
/* E += h (c^2 curl B - J) */
void maxwell_advance_e(const Maxwell *maxwell, double h, Vector b, Vector current, Vector e);
/* dE/dt and dB/dt, which live until the caller's SCRATCH_SCOPE ends. */
Fields maxwell_rate(const Maxwell *maxwell, Fields fields, Vector current);

/* The integral of E_c^2 / 2 and of c^2 B_c^2 / 2; 0 for a component that does not exist. */
double maxwell_energy_e(const Maxwell *maxwell, Fields fields, int component);
double maxwell_energy_b(const Maxwell *maxwell, Fields fields, int component);
double maxwell_energy(const Maxwell *maxwell, Fields fields);

/* The highest frequency of light that the mesh carries. */
double maxwell_highest_frequency(const Maxwell *maxwell);

/* The L2 norm of div E - charge. */
double maxwell_gauss_error(const Maxwell *maxwell, Vector e, const double *charge);
/* A lower bound on the L2 norm of what maxwell_satisfy_gauss would add to E, at the cost of one iteration. */
double maxwell_least_false_field(const Maxwell *maxwell, Vector e, const double *charge);
/* The L2 norm of div B. */
double maxwell_divergence_b(const Maxwell *maxwell, Vector b);
/* Adds to E the gradient field that makes div E the charge less its mean, to round-off. */
void maxwell_satisfy_gauss(const Maxwell *maxwell, Vector e, const double *charge);
