/* Minus the DG second derivative along one axis of space, A = G^T G, where G is the derivative with face
 * values from above, under the constraints of ends.h. It acts on node values scaled by the square root of
 * their weight, which makes it symmetric.
 *
 * Each object here works in place on a batch of lines along the axis at once, held as values[point][line].
 * Nothing is collective. */
#pragma once

#include "fields/ends.h"

typedef struct {
  const Axis *axis;
  const Gauss *gauss;
  FieldEnd end[2]; /* by Side */
} Laplacian;

/* The change to the eigenvectors of A, and back. For n points it costs n log n on a periodic axis, and n^2
 * between walls. */
typedef struct LaplacianModes LaplacianModes;

LaplacianModes *modes_create(Laplacian laplacian, int lines);
void modes_destroy(LaplacianModes **modes);
/* [point]: the eigenvalue of the mode that is held there. That of a constant is exactly 0. */
const double *modes_eigenvalues(const LaplacianModes *modes);
void modes_analyse(const LaplacianModes *modes, double *values);
void modes_synthesise(const LaplacianModes *modes, double *values);

/* The solution of (A + shift[line]) x = values between walls, at a cost of n. Where the matrix is singular,
 * the values must have no mean. */
typedef struct LaplacianFactors LaplacianFactors;

LaplacianFactors *factors_create(Laplacian laplacian, int lines, const double shift[]);
void factors_destroy(LaplacianFactors **factors);
void factors_solve(const LaplacianFactors *factors, double *values);
