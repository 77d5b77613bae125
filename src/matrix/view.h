/* A view of a column-major matrix. Any dimension may be zero. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
  double *data;
  int rows, columns;
  size_t stride; /* from one column to the next */
} Matrix;

static inline Matrix matrix_view(double *data, int rows, int columns) {
  return (Matrix){data, rows, columns, rows};
}

static inline double *matrix_at(Matrix a, int row, int column) {
  return a.data + row + a.stride * column;
}

static inline Matrix matrix_rows(Matrix a, int first, int count) {
  return (Matrix){a.data + first, count, a.columns, a.stride};
}

static inline Matrix matrix_columns(Matrix a, int first, int count) {
  return (Matrix){a.data + a.stride * first, a.rows, count, a.stride};
}

static inline size_t matrix_size(Matrix a) {
  return (size_t)a.rows * a.columns;
}

static inline void matrix_clear(Matrix a) {
  for (int j = 0; j < a.columns; j++) memset(matrix_at(a, 0, j), 0, a.rows * sizeof(double));
}

/* What a product does with its target. */
typedef enum { SET, ADD, SUBTRACT } Update;
