#include "matrix/qr.h"

#include <math.h>

#include "base/memory.h"
#include "base/partition.h"

enum { PANEL = 4, BLOCK_VALUES = 1 << 15, BLOCK_SHAPE = 16 };

static Matrix block_of(Matrix a, int row, int rows, int column, int columns) {
  return matrix_columns(matrix_rows(a, row, rows), column, columns);
}

/* Reflects column j of a narrow panel onto its diagonal, and carries the later columns along. One pass of
 * dot products gives the column's length, its effect on those columns, and column j of T. */
static void reflect(Matrix a, int j, Matrix r, Matrix t) {
  double dots[PANEL], *x = matrix_at(a, j, j), head = x[0];
  Matrix below = matrix_rows(a, j, a.rows - j);
  x[0] = 0;
  matrix_multiply_transposed(matrix_columns(below, j, 1), below, SET, matrix_view(dots, 1, a.columns));

  bool reflects = !(dots[j] < 1e-290); /* a shorter tail would lose its digits to underflow */
  double diagonal = reflects ? -copysign(sqrt(head * head + dots[j]), head) : head;
  double tau = reflects ? (diagonal - head) / diagonal : 0, scale = reflects ? 1 / (head - diagonal) : 0;
  for (int i = 0; i < below.rows; i++) x[i] *= scale;
  x[0] = 1;
  for (int c = 0; c < a.columns; c++) dots[c] = tau * (*matrix_at(a, j, c) + scale * dots[c]);

  *matrix_at(r, j, j) = diagonal;
  for (int c = j + 1; c < a.columns; c++) {
    double *restrict y = matrix_at(a, j, c), amount = dots[c];
    for (int i = 0; i < below.rows; i++) y[i] -= amount * x[i];
    *matrix_at(r, j, c) = y[0];
    y[0] = 0;
  }
  *matrix_at(t, j, j) = tau;
  for (int i = 0; i < j; i++)
    for (int c = i; c < j; c++) *matrix_at(t, i, j) -= *matrix_at(t, i, c) * dots[c];
}

/* a = (I - V T V^T)^T a, of which the first rows move to r and leave zeros. */
static void eliminate(Matrix v, Matrix t, Matrix a, Matrix r) {
  SCRATCH_SCOPE;
  matrix_multiply(v, matrix_inner(t, matrix_inner(v, a)), SUBTRACT, a);
  matrix_copy(matrix_rows(a, 0, r.rows), r);
  matrix_clear(matrix_rows(a, 0, r.rows));
}

/* Elmroth and Gustavson's recursion, for rows >= columns: a becomes V. r and t come in as zeros. */
static void factor(Matrix a, Matrix r, Matrix t) {
  if (a.columns <= PANEL) {
    for (int j = 0; j < a.columns; j++) reflect(a, j, r, t);
    return;
  }
  SCRATCH_SCOPE;
  int n = (a.columns / PANEL + 1) / 2 * PANEL, m = a.columns - n;
  Matrix v1 = matrix_columns(a, 0, n), v2 = block_of(a, n, a.rows - n, n, m);
  Matrix t1 = block_of(t, 0, n, 0, n), t2 = block_of(t, n, m, n, m);
  factor(v1, block_of(r, 0, n, 0, n), t1);
  eliminate(v1, t1, matrix_columns(a, n, m), block_of(r, 0, n, n, m));
  factor(v2, block_of(r, n, m, n, m), t2);
  Matrix overlap = matrix_inner(matrix_rows(v1, n, v2.rows), v2);
  matrix_multiply(t1, matrix_product(overlap, t2), SUBTRACT, block_of(t, 0, n, n, m));
}

static Qr factor_in_blocks(Matrix a, int blocks) {
  Qr qr = {.rows = a.rows, .blocks = blocks, .block = SCRATCH(Qr, blocks), .stack = SCRATCH(Qr, 1)};
  Matrix stack = matrix_new(blocks * a.columns, a.columns);
  for (int b = 0; b < blocks; b++) {
    Range rows = partition_share(a.rows, blocks, b);
    qr.block[b] = qr_factor(matrix_clone(matrix_rows(a, rows.first, rows.count)));
    matrix_copy(qr.block[b].r, matrix_rows(stack, b * a.columns, a.columns));
  }
  *qr.stack = qr_factor(stack);
  qr.r = qr.stack->r;
  return qr;
}

Qr qr_factor(Matrix a) {
  if (a.rows <= a.columns) return (Qr){.rows = a.rows, .r = matrix_clone(a), .v = matrix_columns(a, 0, 0)};
  int blocks = a.columns ? a.rows / max_int(BLOCK_SHAPE * a.columns, BLOCK_VALUES / a.columns) : 0;
  if (blocks > 1) return factor_in_blocks(a, blocks);

  int n = a.columns;
  Qr qr = {.rows = a.rows, .r = matrix_zeros(n, n), .v = a, .t = matrix_zeros(n, n)};
  factor(qr.v, qr.r, qr.t);
  return qr;
}

void qr_apply(const Qr *qr, Matrix c, Matrix out) {
  SCRATCH_SCOPE;
  if (qr->blocks) {
    Matrix stack = matrix_new(qr->stack->rows, c.columns);
    qr_apply(qr->stack, c, stack);
    for (int b = 0; b < qr->blocks; b++) {
      Range rows = partition_share(qr->rows, qr->blocks, b);
      qr_apply(&qr->block[b], matrix_rows(stack, b * c.rows, c.rows),
               matrix_rows(out, rows.first, rows.count));
    }
    return;
  }
  Matrix amounts = matrix_product(qr->t, matrix_inner(matrix_rows(qr->v, 0, c.rows), c));
  matrix_scale(amounts, -1);
  matrix_multiply(qr->v, amounts, SET, out);
  for (int j = 0; j < c.columns; j++)
    for (int i = 0; i < c.rows; i++) *matrix_at(out, i, j) += *matrix_at(c, i, j);
}
