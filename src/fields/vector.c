#include "fields/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

Vector vector_create(const Mesh *space, const bool exists[3]) {
  Vector vector = {.points = space->points};
  for (int c = 0; c < 3; c++)
    if (exists[c]) vector.component[c] = NEW(double, space->points);
  return vector;
}

void vector_destroy(Vector *vector) {
  for (int c = 0; c < 3; c++) free(vector->component[c]);
  *vector = (Vector){0};
}

Vector vector_scratch_copy(Vector vector) {
  for (int c = 0; c < 3; c++)
    if (vector.component[c])
      vector.component[c] =
          memcpy(SCRATCH(double, vector.points), vector.component[c], vector.points * sizeof(double));
  return vector;
}

Vector vector_scratch_zeros(Vector like) {
  for (int c = 0; c < 3; c++)
    if (like.component[c]) like.component[c] = SCRATCH(double, like.points);
  vector_zero(like);
  return like;
}

double *scalar_scratch_zeros(const Mesh *space) {
  return memset(SCRATCH(double, space->points), 0, space->points * sizeof(double));
}

double *scalar_scratch_copy(const Mesh *space, const double *u) {
  return memcpy(SCRATCH(double, space->points), u, space->points * sizeof *u);
}

void vector_copy(Vector to, Vector from) {
  for (int c = 0; c < 3; c++)
    if (to.component[c]) memcpy(to.component[c], from.component[c], to.points * sizeof(double));
}

void vector_zero(Vector y) {
  for (int c = 0; c < 3; c++)
    if (y.component[c]) memset(y.component[c], 0, y.points * sizeof(double));
}

void vector_scale(Vector y, double a) {
  for (int c = 0; c < 3; c++)
    if (y.component[c])
      for (int i = 0; i < y.points; i++) y.component[c][i] *= a;
}

void vector_add(Vector y, double a, Vector x) {
  for (int c = 0; c < 3; c++)
    if (y.component[c] && x.component[c])
      for (int i = 0; i < y.points; i++) y.component[c][i] += a * x.component[c][i];
}

void vector_blend(Vector y, double share, Vector x) {
  vector_scale(y, share);
  vector_add(y, 1 - share, x);
}

double scalar_largest(const double *values, int points) {
  double largest = 0;
  for (int i = 0; i < points; i++) {
    if (isnan(values[i])) return INFINITY;
    if (fabs(values[i]) > largest) largest = fabs(values[i]);
  }
  return largest;
}

double vector_largest(Vector vector) {
  double largest = 0;
  for (int c = 0; c < 3; c++)
    if (vector.component[c]) largest = fmax(largest, scalar_largest(vector.component[c], vector.points));
  return largest;
}

double scalar_integral(const Mesh *space, const double *u) {
  double sum = 0;
  for (int i = 0; i < space->points; i++) sum += space->weight[i] * u[i];
  team_sum(space->team, &sum, 1);
  return sum;
}

double scalar_product(const Mesh *space, const double *u, const double *v) {
  double sum = 0;
  for (int i = 0; i < space->points; i++) sum += space->weight[i] * u[i] * v[i];
  team_sum(space->team, &sum, 1);
  return sum;
}

double scalar_norm(const Mesh *space, const double *u) {
  return sqrt(scalar_product(space, u, u));
}

double scalar_remove_mean(const Mesh *space, double *u) {
  double mean = scalar_integral(space, u) / mesh_volume(space);
  for (int i = 0; i < space->points; i++) u[i] -= mean;
  return scalar_norm(space, u);
}
