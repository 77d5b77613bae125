#include "base/skinny.h"

#include "base/partition.h"
#include "base/simd.h"

/* A tile is HIGH by WIDE vectors of sums: 12 of the 16 registers. */
enum { HIGH = 3, WIDE = 4, DEPTH = 128, CHUNK = 512 };

bool skinny_suits(int long_side, int short_side, int other_short_side) {
  /* A portable build leaves all to OpenBLAS, which picks its kernels as it runs. */
  return SIMD_LANES >= 4 && long_side >= 2 * SIMD_LANES && short_side > 0 &&
         (min_int(short_side, other_short_side) < 48 || max_int(short_side, other_short_side) <= DEPTH);
}

/* `high` vectors of rows of c, in `wide` columns, of which the first `skip` rows are left alone. */
KERNEL void product_tile(int high, int wide, const double *a, size_t a_stride, Simd *keep, Matrix b,
                         Update update, Matrix c, int skip) {
  Simd sum[WIDE][HIGH] = {0};
  for (int k = 0; k < b.rows; k++, a += a_stride) {
    Simd row[HIGH];
    for (int i = 0; i < high; i++) row[i] = simd_hold(a + (size_t)i * SIMD_LANES);
    if (keep)
      for (int i = 0; i < high; i++) keep[k * high + i] = row[i];
    for (int j = 0; j < wide; j++)
      for (int i = 0; i < high; i++) sum[j][i] += row[i] * *matrix_at(b, k, j);
  }
  double sign = update == SUBTRACT ? -1 : 1;
#pragma GCC unroll 4
  for (int j = 0; j < wide; j++)
#pragma GCC unroll 4
    for (int i = 0; i < high; i++) {
      double *to = matrix_at(c, i * SIMD_LANES, j);
      Simd value = sum[j][i];
      if (update != SET) value = simd_load(to) + sign * value;
      if (skip)
        for (int lane = skip; lane < SIMD_LANES; lane++) to[lane] = value[lane];
      else
        simd_store(to, value);
    }
}

/* `high` vectors of rows of c. The first tile copies those rows of a side by side for the others: columns
 * that lie a power of two apart would evict each other from the cache. */
KERNEL void product_strip(int high, Matrix a, Matrix b, Update update, Matrix c, int skip) {
  _Alignas(64) Simd kept[DEPTH * HIGH];
  const double *from = a.data;
  size_t stride = a.stride;
  int j = 0;
  if (b.columns >= WIDE) {
    product_tile(high, WIDE, from, stride, kept, b, update, c, skip);
    from = (const double *)kept;
    stride = (size_t)high * SIMD_LANES;
    j = WIDE;
  }
  for (; j + WIDE <= b.columns; j += WIDE)
    product_tile(high, WIDE, from, stride, NULL, matrix_columns(b, j, WIDE), update,
                 matrix_columns(c, j, WIDE), skip);
  b = matrix_columns(b, j, b.columns - j);
  c = matrix_columns(c, j, b.columns);
  if (b.columns == 3) product_tile(high, 3, from, stride, NULL, b, update, c, skip);
  if (b.columns == 2) product_tile(high, 2, from, stride, NULL, b, update, c, skip);
  if (b.columns == 1) product_tile(high, 1, from, stride, NULL, b, update, c, skip);
}

static void shallow_product(Matrix a, Matrix b, Update update, Matrix c) {
  int row = 0, vectors = a.rows / SIMD_LANES;
  for (; vectors >= HIGH && vectors != 4; vectors -= HIGH, row += HIGH * SIMD_LANES)
    product_strip(HIGH, matrix_rows(a, row, 0), b, update, matrix_rows(c, row, 0), 0);
  for (; vectors >= 2; vectors -= 2, row += 2 * SIMD_LANES)
    product_strip(2, matrix_rows(a, row, 0), b, update, matrix_rows(c, row, 0), 0);
  for (; row < a.rows; row += SIMD_LANES) { /* the last vector may overlap the one before */
    int first = min_int(row, a.rows - SIMD_LANES);
    product_strip(1, matrix_rows(a, first, 0), b, update, matrix_rows(c, first, 0), row - first);
  }
}

void skinny_multiply(Matrix a, Matrix b, Update update, Matrix c) {
  for (int k = 0; k < b.rows; k += DEPTH) {
    int depth = min_int(DEPTH, b.rows - k);
    shallow_product(matrix_columns(a, k, depth), matrix_rows(b, k, depth), k && update == SET ? ADD : update,
                    c);
  }
}

/* c += sign * the dot products of `high` columns of a with `wide` columns of b. */
KERNEL void dot_tile(int high, int wide, Matrix a, Matrix b, double sign, Matrix c) {
  Simd sum[WIDE][HIGH] = {0};
  int whole = a.rows / SIMD_LANES * SIMD_LANES;
  for (int k = 0; k < whole; k += SIMD_LANES) {
    Simd left[HIGH];
    for (int i = 0; i < high; i++) left[i] = simd_hold(matrix_at(a, k, i));
    for (int j = 0; j < wide; j++) {
      Simd right = simd_hold(matrix_at(b, k, j));
      for (int i = 0; i < high; i++) sum[j][i] += left[i] * right;
    }
  }
#pragma GCC unroll 4
  for (int j = 0; j < wide; j++)
#pragma GCC unroll 4
    for (int i = 0; i < high; i++) *matrix_at(c, i, j) += sign * simd_sum(sum[j][i]);
  for (int k = whole; k < a.rows; k++)
    for (int j = 0; j < wide; j++)
      for (int i = 0; i < high; i++) *matrix_at(c, i, j) += sign * *matrix_at(a, k, i) * *matrix_at(b, k, j);
}

KERNEL void dot_strip(int wide, Matrix a, Matrix b, double sign, Matrix c) {
  int i = 0;
  for (; i + HIGH <= a.columns; i += HIGH)
    dot_tile(HIGH, wide, matrix_columns(a, i, HIGH), b, sign, matrix_rows(c, i, HIGH));
  if (a.columns - i == 2) dot_tile(2, wide, matrix_columns(a, i, 2), b, sign, matrix_rows(c, i, 2));
  if (a.columns - i == 1) dot_tile(1, wide, matrix_columns(a, i, 1), b, sign, matrix_rows(c, i, 1));
}

static void add_dots(Matrix a, Matrix b, double sign, Matrix c) {
  int j = 0;
  for (; j + WIDE <= b.columns; j += WIDE)
    dot_strip(WIDE, a, matrix_columns(b, j, WIDE), sign, matrix_columns(c, j, WIDE));
  b = matrix_columns(b, j, b.columns - j);
  c = matrix_columns(c, j, b.columns);
  if (b.columns == 3) dot_strip(3, a, b, sign, c);
  if (b.columns == 2) dot_strip(2, a, b, sign, c);
  if (b.columns == 1) dot_strip(1, a, b, sign, c);
}

void skinny_multiply_transposed(Matrix a, Matrix b, Update update, Matrix c) {
  enum { PANEL = 16 * HIGH }; /* CHUNK rows of so many columns stay in the second-level cache */
  if (update == SET) matrix_clear(c);
  for (int k = 0; k < a.rows; k += CHUNK) {
    int rows = min_int(CHUNK, a.rows - k);
    for (int i = 0; i < a.columns; i += PANEL) {
      int columns = min_int(PANEL, a.columns - i);
      add_dots(matrix_columns(matrix_rows(a, k, rows), i, columns), matrix_rows(b, k, rows),
               update == SUBTRACT ? -1 : 1, matrix_rows(c, i, columns));
    }
  }
}
