/* This process's part of one core, and the products with it. Nothing here communicates. A function that
 * returns a new core takes it from scratch space. */
#pragma once

#include "matrix/matrix.h"

/* Entry (a, i, b) is data[i + count * (a + left * b)]. */
typedef struct {
  double *data;
  int left, count, right;
} Core;

static inline size_t core_size(Core core) {
  return (size_t)core.left * core.count * core.right;
}

static inline double *core_fibre(Core core, int a, int b) {
  return core.data + (size_t)core.count * (a + (size_t)core.left * b);
}

/* The unfolding with rows (a, i) and columns b. */
static inline Matrix core_matrix(Core core) {
  return matrix_view(core.data, core.left * core.count, core.right);
}

/* Rows i and columns a, at one b. */
static inline Matrix core_slice(Core core, int b) {
  return matrix_view(core_fibre(core, 0, b), core.count, core.left);
}

/* Rows i and columns (a, b). */
static inline Matrix core_fibres(Core core) {
  return matrix_view(core.data, core.count, core.left * core.right);
}

/* The same core with only some values of b. */
static inline Core core_columns(Core core, int first, int count) {
  return (Core){core_fibre(core, 0, first), core.left, core.count, count};
}

/* With undefined entries. */
Core core_new(int left, int count, int right);

/* The core as the reversed train has it, with a and b swapped. */
Core core_mirrored(Core core);
void core_mirror(Core core, Core out);

/* (a, i, c) = sum over b of core(a, i, b) m(b, c) */
Core core_times(Core core, Matrix m);
/* The same product, mirrored: out(c, i, a). */
void core_times_mirrored(Core core, Matrix m, Core out);

/* out(c, i, b) = sum over a of m(a, c) core(a, i, b) */
void core_multiply_left(Matrix m, Core core, Core out);

/* out(a, c) = sum over this process's i, and over b, of x(a, i, b) y(c, i, b) */
void core_overlap(Core x, Core y, Matrix out);
