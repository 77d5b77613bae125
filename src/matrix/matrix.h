/* The verbs on matrices of one process.
 * A function that returns a new matrix takes it from scratch space. */
#pragma once

#include <stdint.h>

#include "matrix/view.h"

/* With undefined entries. */
Matrix matrix_new(int rows, int columns);
Matrix matrix_zeros(int rows, int columns);
Matrix matrix_identity(int rows, int columns);
Matrix matrix_clone(Matrix a);
Matrix matrix_transpose(Matrix a);

void matrix_copy(Matrix from, Matrix to);
void matrix_scale(Matrix a, double factor);
double matrix_sum_of_squares(Matrix a);
/* The row of the first column whose entry is largest in magnitude; 0 if there are no rows. */
int matrix_largest_row(Matrix a);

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

/* a P = Q R, with the permutation P that makes R's diagonal fall. Returns Q, with a column for each row of R,
 * and leaves R in the first rows of `a`. */
Matrix matrix_pivoted_qr(Matrix a);
