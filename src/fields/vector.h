/* Scalar and vector fields, as plain node values at this process's points of the space mesh. */
#pragma once

#include "dg/mesh.h"

/* By component (x, y, z); NULL where a component does not exist. Copies share the values. */
typedef struct {
  int points;
  double *component[3];
} Vector;

/* Zero, with the components that `exists` names. */
Vector vector_create(const Mesh *space, const bool exists[3]);
void vector_destroy(Vector *vector);

/* A copy that lives until the caller's SCRATCH_SCOPE ends. */
Vector vector_scratch_copy(Vector vector);

/* Zeros with the same components, or at the mesh's points, and a copy of a scalar field; they live as long.
 */
Vector vector_scratch_zeros(Vector like);
double *scalar_scratch_zeros(const Mesh *space);
double *scalar_scratch_copy(const Mesh *space, const double *u);

void vector_copy(Vector to, Vector from);
void vector_zero(Vector y);
/* y = a y */
void vector_scale(Vector y, double a);
/* y += a x */
void vector_add(Vector y, double a, Vector x);
/* y = (1 - share) x + share y */
void vector_blend(Vector y, double share, Vector x);

/* The largest magnitude of an entry on this process; infinite if one is not a number. */
double scalar_largest(const double *values, int points);
double vector_largest(Vector vector);

/* Integrals over all of space, of u and of u v. Collective. */
double scalar_integral(const Mesh *space, const double *u);
double scalar_product(const Mesh *space, const double *u, const double *v);

/* The L2 norm of u. Collective. */
double scalar_norm(const Mesh *space, const double *u);
/* The L2 norm of u about its mean, which it subtracts from u. Collective. */
double scalar_remove_mean(const Mesh *space, double *u);
