/* Views of column-major matrices on one process, and the verbs on them. Any dimension may be zero.
 * A function that returns a new matrix takes it from scratch space. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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

/* With undefined entries. */
Matrix matrix_new(int rows, int columns);
Matrix matrix_zeros(int rows, int columns);
Matrix matrix_identity(int rows, int columns);
Matrix matrix_clone(Matrix a);
Matrix matrix_transpose(Matrix a);

void matrix_clear(Matrix a);
void matrix_copy(Matrix from, Matrix to);
void matrix_scale(Matrix a, double factor);
double matrix_sum_of_squares(Matrix a);
/* The row of the first column whose entry is largest in magnitude; 0 if there are no rows. */
int matrix_largest_row(Matrix a);

/* What a product does with its target. */
typedef enum { SET, ADD, SUBTRACT } Update;

/* c = a b, c += a b or c -= a b. Fastest when a is tall and b is small. */
void matrix_multiply(Matrix a, Matrix b, Update update, Matrix c);
/* The same for a^T b. Fastest when both are tall. */
void matrix_multiply_transposed(Matrix a, Matrix b, Update update, Matrix c);

/* a b */
Matrix matrix_product(Matrix a, Matrix b);
/* a^T b */
Matrix matrix_inner(Matrix a, Matrix b);

/* The singular values of `a`, largest first, and its left singular vectors: all a.rows of them if
 * `complete`, or else one for each value. Destroys `a`. A matrix that is not finite gives NaN. */
Matrix matrix_left_singular(Matrix a, bool complete, double *values);
