/* The dense kernels and TSQR, against plain loops. */
#include <math.h>

#include "../support/trains.h"
#include "base/memory.h"
#include "base/random.h"
#include "tt/tsqr.h"

/* Rows `first` on of a matrix that is the same everywhere, with a gap after each column. */
static Matrix random_rows(int first, int rows, int columns, uint64_t seed) {
  Matrix a = matrix_rows(matrix_zeros(rows + 3, columns), 1, rows);
  for (int j = 0; j < columns; j++)
    for (int i = 0; i < rows; i++) *matrix_at(a, i, j) = random_centred(random_key(seed, j), first + i);
  return a;
}

static double largest_difference(Matrix a, Matrix b) {
  double largest = 0;
  for (int j = 0; j < a.columns; j++)
    for (int i = 0; i < a.rows; i++) {
      double difference = fabs(*matrix_at(a, i, j) - *matrix_at(b, i, j));
      if (!(difference <= largest)) largest = isnan(difference) ? INFINITY : difference;
    }
  return largest;
}

static void products_of_any_shape_equal_the_plain_loops(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 400; seed++) {
    SCRATCH_SCOPE;
    /* Some end just after the 512 rows that the kernels take at a time. */
    int tall = seed % 7 ? draw(seed, 0, 0, seed % 19 ? 90 : 1100) : draw(seed, 0, 510, 522);
    int depth = draw(seed, 1, 0, seed % 25 ? 14 : 200), wide = draw(seed, 2, 0, 17);
    Update update = (Update)draw(seed, 3, SET, SUBTRACT);
    bool transposed = seed % 2;
    Matrix a = random_rows(0, tall, depth, seed),
           b = random_rows(0, transposed ? tall : depth, wide, seed + 1000);
    Matrix c = random_rows(0, transposed ? depth : tall, wide, seed + 2000), expected = matrix_clone(c);
    for (int j = 0; j < c.columns; j++)
      for (int i = 0; i < c.rows; i++) {
        double sum = 0, *entry = matrix_at(expected, i, j);
        for (int k = 0; k < b.rows; k++)
          sum += *matrix_at(a, transposed ? k : i, transposed ? i : k) * *matrix_at(b, k, j);
        *entry = update == SET ? sum : *entry + (update == ADD ? sum : -sum);
      }
    (transposed ? matrix_multiply_transposed : matrix_multiply)(a, b, update, c);
    assert_at_most(largest_difference(c, expected), 1e-12);
    for (int j = 0; j < c.columns; j++)
      assert_true(*matrix_at(c, -1, j) == 0 && *matrix_at(c, c.rows, j) == 0);
  }
}

static void assert_tsqr_factors(int rows, int columns, int rank, uint64_t seed) {
  SCRATCH_SCOPE;
  Range own = partition_share(rows, world.size, world.rank);
  Matrix a =
      matrix_product(random_rows(own.first, own.count, rank, seed), random_rows(0, rank, columns, seed + 1));
  double processes = 1;
  Tsqr qr = tsqr_factor(&world, matrix_clone(a), matrix_view(&processes, 1, 1));
  TsqrChoice all = {matrix_identity(qr.r.rows, qr.r.rows), matrix_transpose(qr.r)};
  all = tsqr_spread(&qr, all, columns, matrix_view(&processes, 1, 1));
  Matrix r = matrix_transpose(all.news);
  assert_int_equal(r.rows, min_int(rows, columns));
  assert_near(processes, world.size, 0);

  Matrix identity = matrix_identity(r.rows, r.rows), q = matrix_new(own.count, r.rows);
  tsqr_apply(&qr, all, q);
  Matrix gram = matrix_inner(q, q);
  team_sum(&world, gram.data, matrix_size(gram));
  assert_at_most(largest_difference(gram, identity), 1e-13);
  assert_at_most(largest_difference(matrix_product(q, r), a), 1e-11);
  for (int j = 0; rows > columns && j < columns; j++)
    for (int i = j + 1; i < columns; i++) assert_true(*matrix_at(r, i, j) == 0);
}

static void tsqr_is_orthonormal_and_exact_at_any_shape_and_rank(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 40; seed++) {
    int columns = draw(seed, 0, 1, 23);
    assert_tsqr_factors(draw(seed, 1, 1, 90), columns, draw(seed, 2, 0, columns), seed);
  }
}

static void tsqr_takes_a_very_tall_matrix_in_blocks(void **state) {
  (void)state;
  assert_tsqr_factors(3500 * world.size, 30, 20, 7);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(products_of_any_shape_equal_the_plain_loops),
                                     cmocka_unit_test(tsqr_is_orthonormal_and_exact_at_any_shape_and_rank),
                                     cmocka_unit_test(tsqr_takes_a_very_tall_matrix_in_blocks)};
  return RUN_TESTS(tests);
}
