#include "tt/bond.h"

#include <math.h>

#include "base/memory.h"
#include "base/partition.h"
#include "matrix/qr.h"

/* Moments below this, relative to the norm, are round-off: some dozens of it gather in a stage. */
static const double MOMENT_FLOOR = 8e-15;

/* The part of the allowed error from which a guard is kept. Less is no direction on its way up, but noise. */
static const double GUARD_FROM = 0.25;

static double tail(const double *values, int first, int count) {
  double sum = 0;
  for (int i = count - 1; i >= first; i--) sum += values[i] * values[i];
  return sqrt(sum);
}

static int rank_for(const double *values, int count, double error) {
  double sum = 0;
  while (count > 0 && (sum += values[count - 1] * values[count - 1]) <= error * error) count--;
  return count;
}

/* The directions within this factor of the allowed error get an SVD in a quick cut. Across such a gap, a
 * larger direction disturbs a singular value by a few parts in a thousand. */
static const double NEAR_THE_CUT = 20;

/* Orthonormal columns that span `a`, with the norm of a's part along each in `values`. They are singular
 * vectors; or, for a quick cut, those of a pivoted QR, a P = Q R, up to the row from which R is near the
 * allowed error, and from there on Q times the singular vectors of the rest of R. Destroys `a`. */
static Matrix graded_range(Matrix a, BondLimits limits, double *values) {
  enum { SMALL = 12 }; /* up to which an SVD is as fast */
  if (!limits.quick || limits.max_rank || min_int(a.rows, a.columns) <= SMALL || !isfinite(limits.norm))
    return matrix_left_singular(a, false, values);
  Matrix q = matrix_pivoted_qr(a), r = matrix_rows(a, 0, q.columns);
  for (int i = 0; i < r.rows; i++) {
    values[i] = 0;
    for (int j = i; j < r.columns; j++) values[i] += *matrix_at(r, i, j) * *matrix_at(r, i, j);
    values[i] = sqrt(values[i]);
  }
  int large = rank_for(values, r.rows, NEAR_THE_CUT * limits.error), small = r.rows - large;
  Matrix rest = matrix_columns(matrix_rows(r, large, small), large, r.columns - large);
  Matrix trailing = matrix_columns(q, large, small);
  matrix_copy(matrix_product(trailing, matrix_left_singular(matrix_clone(rest), false, values + large)),
              trailing);
  return q;
}

/* Orthonormal columns K that span `moments` down to round-off, and `a` to within the error:
 *
 *     moments = [U V] Sigma Z^T      U has the singular values above round-off, and V is all the rest
 *     V^T a   = W Sigma' Z'^T        of which the leading columns of W leave out at most the error
 *     K       = [U, V W]
 *
 * With moments = a P for polynomials P, (K K^T a) P = a P: the projection changes no moment. It costs at most
 * one rank for each polynomial, and none for one whose moment is zero. */
static Matrix kept_range(Matrix a, Matrix moments, BondLimits limits, BondCut *cut) {
  double *values = SCRATCH(double, a.rows);
  Matrix basis = matrix_left_singular(matrix_clone(moments), true, values);
  int exact = 0;
  while (exact < min_int(a.rows, moments.columns) && values[exact] > MOMENT_FLOOR * limits.norm) exact++;

  Matrix others = matrix_columns(basis, exact, a.rows - exact);
  Matrix singular = graded_range(exact ? matrix_inner(others, a) : matrix_clone(a), limits, values);
  int rank = max_int(1, exact + rank_for(values, singular.columns, limits.error));
  if (limits.max_rank && rank > limits.max_rank) {
    cut->capped = true;
    /* Moments, some of them tiny, must not crowd out the tensor itself. */
    if (2 * exact > limits.max_rank) return kept_range(a, matrix_columns(moments, 0, 0), limits, cut);
    rank = limits.max_rank;
  }
  bool guard = limits.guard && moments.columns == 0 && rank != limits.max_rank;
  if (guard && tail(values, rank - exact, singular.columns) > GUARD_FROM * limits.error) rank++;
  cut->error = tail(values, rank - exact, singular.columns);

  if (exact == 0) return matrix_columns(singular, 0, rank);
  Matrix range = matrix_new(a.rows, rank);
  matrix_copy(matrix_columns(basis, 0, exact), matrix_columns(range, 0, exact));
  matrix_multiply(others, matrix_columns(singular, 0, rank - exact), SET,
                  matrix_columns(range, exact, rank - exact));
  return range;
}

BondCut bond_cut(const Bond *bond, BondLimits limits) {
  BondCut cut = {0};
  if (bond->right_moments.columns) { /* they are functions of the left side, so project that side */
    Matrix left = kept_range(matrix_transpose(bond->matrix), bond->right_moments, limits, &cut);
    Qr qr = qr_factor(matrix_product(bond->matrix, left));
    cut.frame = matrix_new(qr.rows, qr.r.rows);
    qr_apply(&qr, matrix_identity(qr.r.rows, qr.r.rows), cut.frame);
    cut.carry = matrix_product(left, matrix_transpose(qr.r));
  } else {
    cut.frame = kept_range(bond->matrix, matrix_product(bond->matrix, bond->left_moments), limits, &cut);
    cut.carry = matrix_inner(bond->matrix, cut.frame);
  }
  return cut;
}
