#include "matrix/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/partition.h"
#include "base/status.h"
#include "base/work.h"
#include "matrix/skinny.h"

Matrix matrix_new(int rows, int columns) {
  return matrix_view(SCRATCH(double, (size_t)rows *columns), rows, columns);
}

Matrix matrix_zeros(int rows, int columns) {
  Matrix a = matrix_new(rows, columns);
  matrix_clear(a);
  return a;
}

Matrix matrix_identity(int rows, int columns) {
  Matrix a = matrix_zeros(rows, columns);
  for (int i = 0; i < min_int(rows, columns); i++) *matrix_at(a, i, i) = 1;
  return a;
}

Matrix matrix_clone(Matrix a) {
  Matrix b = matrix_new(a.rows, a.columns);
  matrix_copy(a, b);
  return b;
}

Matrix matrix_transpose(Matrix a) {
  Matrix b = matrix_new(a.columns, a.rows);
  for (int i = 0; i < a.rows; i++)
    for (int j = 0; j < a.columns; j++) *matrix_at(b, j, i) = *matrix_at(a, i, j);
  return b;
}

void matrix_copy(Matrix from, Matrix to) {
  for (int j = 0; j < from.columns; j++)
    memcpy(matrix_at(to, 0, j), matrix_at(from, 0, j), from.rows * sizeof(double));
}

void matrix_scale(Matrix a, double factor) {
  for (int j = 0; j < a.columns; j++)
    for (int i = 0; i < a.rows; i++) *matrix_at(a, i, j) *= factor;
}

double matrix_sum_of_squares(Matrix a) {
  double sum = 0;
  for (int j = 0; j < a.columns; j++) sum += cblas_ddot(a.rows, matrix_at(a, 0, j), 1, matrix_at(a, 0, j), 1);
  return sum;
}

int matrix_largest_row(Matrix a) {
  return a.rows ? min_int((int)cblas_idamax(a.rows, a.data, 1), a.rows - 1) : 0;
}

static void gemm(enum CBLAS_TRANSPOSE transpose, Matrix a, Matrix b, Update update, Matrix c) {
  if (b.rows == 0 && update == SET) matrix_clear(c);
  if (b.rows == 0 || matrix_size(c) == 0) return;
  cblas_dgemm(CblasColMajor, transpose, CblasNoTrans, c.rows, c.columns, b.rows, update == SUBTRACT ? -1 : 1,
              a.data, (int)a.stride, b.data, (int)b.stride, update != SET, c.data, (int)c.stride);
}

static void count_product(Matrix b, Matrix c) {
  work_add(WORK_PRODUCTS, 1);
  work_add(WORK_FLOPS, 2 * matrix_size(c) * b.rows);
}

void matrix_multiply(Matrix a, Matrix b, Update update, Matrix c) {
  count_product(b, c);
  if (skinny_suits(a.rows, b.rows, b.columns))
    skinny_multiply(a, b, update, c);
  else
    gemm(CblasNoTrans, a, b, update, c);
}

void matrix_multiply_transposed(Matrix a, Matrix b, Update update, Matrix c) {
  count_product(b, c);
  if (skinny_suits(a.rows, c.rows, c.columns))
    skinny_multiply_transposed(a, b, update, c);
  else
    gemm(CblasTrans, a, b, update, c);
}

Matrix matrix_product(Matrix a, Matrix b) {
  Matrix c = matrix_new(a.rows, b.columns);
  matrix_multiply(a, b, SET, c);
  return c;
}

Matrix matrix_inner(Matrix a, Matrix b) {
  Matrix c = matrix_new(a.columns, b.columns);
  matrix_multiply_transposed(a, b, SET, c);
  return c;
}

/* Divide and conquer wins on larger matrices, though it computes the right vectors too. It sometimes fails
 * to converge. */
static bool svd_by_division(Matrix a, char job, double *values, Matrix u) {
  SCRATCH_SCOPE;
  int least = min_int(a.rows, a.columns), most = max_int(a.rows, a.columns);
  int length = 4 * least * least + 7 * least + 64 * most;
  Matrix copy = matrix_clone(a), vt = matrix_new(job == 'A' ? a.columns : least, a.columns);
  return LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, a.rows, a.columns, copy.data, a.rows, values, u.data,
                             u.rows, vt.data, vt.rows, SCRATCH(double, length), length,
                             SCRATCH(lapack_int, 8L * least)) == 0;
}

static bool svd_by_iteration(Matrix a, char job, double *values, Matrix u) {
  SCRATCH_SCOPE;
  int length = 64 * (a.rows + a.columns);
  return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, job, 'N', a.rows, a.columns, a.data, (int)a.stride, values,
                             u.data, u.rows, NULL, 1, SCRATCH(double, length), length) == 0;
}

Matrix matrix_left_singular(Matrix a, bool complete, double *values) {
  enum { DIVIDE_FROM = 48 };
  int count = min_int(a.rows, a.columns);
  char job = complete ? 'A' : 'S';
  Matrix u = matrix_identity(a.rows, complete ? a.rows : count);
  if (count == 0) return u;
  work_add(WORK_SVD, matrix_size(a) * count);
  if (!isfinite(matrix_sum_of_squares(a))) {
    for (int i = 0; i < count; i++) values[i] = NAN;
    return u;
  }
  if (!(count >= DIVIDE_FROM && svd_by_division(a, job, values, u)) && !svd_by_iteration(a, job, values, u))
    status_abort("the SVD of a %d by %d matrix did not converge", a.rows, a.columns);
  return u;
}

Matrix matrix_pivoted_qr(Matrix a) {
  const int count = min_int(a.rows, a.columns), length = 3 * a.columns + 1 + a.rows;
  Matrix q = matrix_new(a.rows, count);
  if (count == 0) return q;
  SCRATCH_SCOPE;
  double *tau = SCRATCH(double, count), *work = SCRATCH(double, length);
  lapack_int *order = memset(SCRATCH(lapack_int, a.columns), 0, a.columns * sizeof *order);
  work_add(WORK_SVD, matrix_size(a) * count / 4); /* it takes a quarter of an SVD's time */
  status_require_zero(LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, a.rows, a.columns, a.data, (int)a.stride, order,
                                          tau, work, length),
                      "dgeqp3");
  matrix_copy(matrix_columns(a, 0, count), q);
  status_require_zero(
      LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, q.rows, count, count, q.data, q.rows, tau, work, length),
      "dorgqr");
  for (int j = 0; j < count; j++) matrix_clear(matrix_rows(matrix_columns(a, j, 1), j + 1, a.rows - j - 1));
  return q;
}
