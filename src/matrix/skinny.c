#include "matrix/skinny.h"

#include "base/partition.h"
#include "base/simd.h"

/* A tile is HIGH by WIDE vectors of sums: 12 of 16 registers, or 24 of the 32 that come with 8 lanes. */
enum { HIGH = SIMD_LANES == 8 ? 4 : 3, WIDE = SIMD_LANES == 8 ? 6 : 4, DEPTH = 128, CHUNK = 512 };

/* Runs `statement` with `count`, which is less than `limit`, as the constant N; not at all for zero. */
#define WITH_CONSTANT(count, limit, statement)                                                               \
  do {                                                                                                       \
    IF_COUNT_IS(1, count, limit, statement);                                                                 \
    IF_COUNT_IS(2, count, limit, statement);                                                                 \
    IF_COUNT_IS(3, count, limit, statement);                                                                 \
    IF_COUNT_IS(4, count, limit, statement);                                                                 \
    IF_COUNT_IS(5, count, limit, statement);                                                                 \
  } while (0)
#define IF_COUNT_IS(n, count, limit, statement)                                                              \
  if ((n) < (limit) && (count) == (n)) {                                                                     \
    enum { N = (n) };                                                                                        \
    statement;                                                                                               \
  }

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
#pragma GCC unroll 6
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
  WITH_CONSTANT(b.columns, WIDE, product_tile(high, N, from, stride, NULL, b, update, c, skip));
}

static void shallow_product(Matrix a, Matrix b, Update update, Matrix c) {
  int row = 0, vectors = a.rows / SIMD_LANES;
  /* Four vectors go faster as two and two than as three and one. */
  for (; vectors >= HIGH && !(HIGH == 3 && vectors == 4); vectors -= HIGH, row += HIGH * SIMD_LANES)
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

/* sum += the products in one vector of rows, times `weights` unless that is NULL. */
KERNEL void dot_step(int high, int wide, Matrix a, Matrix b, int row, const double *weights,
                     Simd sum[WIDE][4]) {
  Simd left[HIGH];
  for (int i = 0; i < high; i++) left[i] = simd_hold(matrix_at(a, row, i));
  if (weights)
    for (int i = 0; i < high; i++) left[i] *= simd_load(weights);
  for (int j = 0; j < wide; j++) {
    Simd right = simd_hold(matrix_at(b, row, j));
    for (int i = 0; i < high; i++) sum[j][i] += left[i] * right;
  }
}

/* c += sign * the dot products of `high` columns of a with `wide` columns of b. */
KERNEL void dot_tile(int high, int wide, Matrix a, Matrix b, double sign, Matrix c) {
  static const double edge[] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
  Simd sum[WIDE][4] = {0};
  int rest = a.rows % SIMD_LANES;
  for (int row = 0; row < a.rows - rest; row += SIMD_LANES) dot_step(high, wide, a, b, row, NULL, sum);
  if (rest) /* the last vector overlaps the one before, so only its last `rest` lanes count */
    dot_step(high, wide, a, b, a.rows - SIMD_LANES, edge + 8 - SIMD_LANES + rest, sum);
#pragma GCC unroll 6
  for (int j = 0; j < wide; j++) simd_add_sums(sum[j], high, sign, matrix_at(c, 0, j));
}

KERNEL void dot_strip(int wide, Matrix a, Matrix b, double sign, Matrix c) {
  int i = 0;
  for (; i + HIGH <= a.columns; i += HIGH)
    dot_tile(HIGH, wide, matrix_columns(a, i, HIGH), b, sign, matrix_rows(c, i, HIGH));
  WITH_CONSTANT(a.columns - i, HIGH,
                dot_tile(N, wide, matrix_columns(a, i, N), b, sign, matrix_rows(c, i, N)));
}

static void add_dots(Matrix a, Matrix b, double sign, Matrix c) {
  int j = 0;
  for (; j + WIDE <= b.columns; j += WIDE)
    dot_strip(WIDE, a, matrix_columns(b, j, WIDE), sign, matrix_columns(c, j, WIDE));
  WITH_CONSTANT(b.columns - j, WIDE, dot_strip(N, a, matrix_columns(b, j, N), sign, matrix_columns(c, j, N)));
}

void skinny_multiply_transposed(Matrix a, Matrix b, Update update, Matrix c) {
  enum { PANEL = 16 * HIGH }; /* CHUNK rows of so many columns stay in the second-level cache */
  if (update == SET) matrix_clear(c);
  for (int k = 0, rows = 0; k < a.rows; k += rows) {
    rows = a.rows - k < CHUNK + SIMD_LANES ? a.rows - k : CHUNK; /* never less than a vector */
    for (int i = 0; i < a.columns; i += PANEL) {
      int columns = min_int(PANEL, a.columns - i);
      add_dots(matrix_columns(matrix_rows(a, k, rows), i, columns), matrix_rows(b, k, rows),
               update == SUBTRACT ? -1 : 1, matrix_rows(c, i, columns));
    }
  }
}
