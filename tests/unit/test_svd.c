/* The distributed TT-SVD against LAPACK on the whole tensor, which every process builds for itself. */
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "../support/harness.h"
#include "base/memory.h"
#include "base/random.h"
#include "tt/svd.h"

typedef struct {
  int order;
  Mode mode[TT_MAX_CORES];
} Shape;

static const Shape shapes[] = {
    {1, {{5, 2}}},
    {2, {{1, 1}, {1, 1}}},
    {2, {{19, 2}, {12, 3}}}, /* square enough for a grid of 2 by 2 */
    {3, {{4, 2}, {9, 2}, {7, 3}}},
    {3, {{1, 3}, {40, 1}, {1, 1}}},
    {4, {{1, 1}, {2, 5}, {1, 4}, {11, 1}}},
    {8, {{3, 1}, {1, 2}, {2, 1}, {1, 2}, {5, 1}, {1, 2}, {1, 1}, {2, 1}}},
};
enum { SHAPES = sizeof shapes / sizeof *shapes };

static int shape_size(const Shape *shape) {
  int size = 1;
  for (int k = 0; k < shape->order; k++) size *= mode_size(shape->mode[k]);
  return size;
}

/* Separable terms of falling weight, so that every tolerance gives other ranks. The first mode is fastest. */
static double *graded_tensor(const Shape *shape, double scale) {
  double *whole = SCRATCH(double, shape_size(shape));
  for (int i = 0; i < shape_size(shape); i++) {
    whole[i] = 0;
    for (int term = 0; term < 40; term++) {
      double product = scale * pow(0.5, term);
      for (int k = 0, rest = i; k < shape->order; rest /= mode_size(shape->mode[k++]))
        product *= random_centred(random_key(term, k), rest % mode_size(shape->mode[k]));
      whole[i] += product;
    }
  }
  return whole;
}

/* This process's part, with the last mode fastest: not the order that the sweep wants. */
static Dense own_part(const Shape *shape, const double *whole, int home) {
  const Range share = mode_share(shape->mode[home], &world, world.rank);
  Dense dense = {.home = home};
  size_t size = 1;
  for (int k = shape->order - 1; k >= 0; k--) {
    dense.stride[k] = size;
    size *= k == home ? share.count : mode_size(shape->mode[k]);
  }
  dense.values = SCRATCH(double, size);
  for (int i = 0; i < shape_size(shape); i++) {
    size_t at = 0;
    int mine = 1;
    for (int k = 0, rest = i; k < shape->order; rest /= mode_size(shape->mode[k++])) {
      int index = rest % mode_size(shape->mode[k]) - (k == home ? share.first : 0);
      if (k == home) mine = index >= 0 && index < share.count;
      at += index * dense.stride[k];
    }
    if (mine) dense.values[at] = whole[i];
  }
  return dense;
}

static double *expand(const Train *train) {
  double *left = SCRATCH(double, 1);
  *left = 1;
  for (int k = 0, rows = 1; k < train->order; rows *= mode_size(train->mode[k++])) {
    const Core core = train->core[k];
    const int n = mode_size(train->mode[k]), first = mode_share(train->mode[k], &world, world.rank).first;
    const size_t size = (size_t)rows * n * core.right;
    double *next = memset(SCRATCH(double, size), 0, size * sizeof(double));
    for (int b = 0; b < core.right; b++)
      for (int a = 0; a < core.left; a++)
        cblas_dger(CblasColMajor, rows, core.count, 1, left + (size_t)rows * a, 1, core_fibre(core, a, b), 1,
                   next + (size_t)rows * (first + n * b), rows);
    team_sum(&world, next, size);
    left = next;
  }
  return left;
}

static void serial_ranks(const Shape *shape, const double *whole, double tolerance, int *rank) {
  int columns = shape_size(shape), bond = 1;
  const double allowed = tolerance * cblas_dnrm2(columns, whole, 1) / sqrt(fmax(shape->order - 1, 1));
  double *rest = memcpy(SCRATCH(double, columns), whole, columns * sizeof(double));
  for (int k = 0; k + 1 < shape->order; k++) {
    const int rows = bond * mode_size(shape->mode[k]);
    columns /= mode_size(shape->mode[k]);
    const int count = min_int(rows, columns);
    double *sigma = SCRATCH(double, count), *vt = SCRATCH(double, (size_t)count *columns);
    assert_int_equal(LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'S', rows, columns, rest, rows, sigma, NULL, 1, vt,
                                    count, SCRATCH(double, count)),
                     0);
    for (bond = 1; bond < count && cblas_dnrm2(count - bond, sigma + bond, 1) > allowed;) bond++;
    for (int j = 0; j < columns; j++)
      for (int b = 0; b < bond; b++) rest[b + bond * j] = sigma[b] * vt[b + count * j];
    rank[k] = bond;
  }
}

static void assert_decomposes(const Shape *shape, const double *whole, int home, double tolerance) {
  SCRATCH_SCOPE;
  const Dense dense = own_part(shape, whole, home);
  Train train = train_create(&world, shape->mode, shape->order);
  assert_ok(tt_svd(&dense, tolerance, &train));

  int rank[TT_MAX_CORES] = {0};
  serial_ranks(shape, whole, tolerance, rank);
  for (int k = 0; k + 1 < shape->order; k++) assert_int_equal(train.core[k].right, rank[k]);
  const int size = shape_size(shape);
  double *error = expand(&train);
  cblas_daxpy(size, -1, whole, 1, error, 1);
  assert_at_most(cblas_dnrm2(size, error, 1), tolerance * cblas_dnrm2(size, whole, 1));
  train_destroy(&train);
}

static void meets_its_tolerance_with_the_serial_ranks_from_any_home(void **unused) {
  (void)unused;
  const double tolerances[] = {0.3, 1e-4, 1e-11};
  for (const Shape *shape = shapes; shape < shapes + SHAPES; shape++) {
    SCRATCH_SCOPE;
    const double *whole = graded_tensor(shape, 1);
    const int homes[] = {0, shape->order / 2, shape->order - 1};
    for (int run = 0; run < 3; run++)
      assert_decomposes(shape, whole, homes[run], tolerances[(run + (shape - shapes)) % 3]);
  }
}

static void takes_zero_and_any_scale(void **unused) {
  (void)unused;
  const double scales[] = {0, 1e-200, 1e200};
  for (int s = 0; s < 3; s++) {
    SCRATCH_SCOPE;
    assert_decomposes(&shapes[3], graded_tensor(&shapes[3], scales[s]), s, 1e-3);
  }
}

static void one_value_that_is_not_finite_fails_on_all(void **unused) {
  (void)unused;
  SCRATCH_SCOPE;
  const Shape *shape = &shapes[3];
  double *whole = graded_tensor(shape, 1);
  whole[100] = NAN;
  const Dense dense = own_part(shape, whole, 1);
  Train train = train_create(&world, shape->mode, shape->order);
  assert_int_equal(tt_svd(&dense, 1e-6, &train), STATUS_FAILED);
  train_destroy(&train);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(meets_its_tolerance_with_the_serial_ranks_from_any_home),
      cmocka_unit_test(takes_zero_and_any_scale),
      cmocka_unit_test(one_value_that_is_not_finite_fails_on_all)};
  return RUN_TESTS(tests);
}
