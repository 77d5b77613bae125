/* Rounding and the projected sum, on seeded random trains of random shapes. */
#include <math.h>

#include "../support/trains.h"
#include "base/memory.h"
#include "base/random.h"
#include "tt/project.h"

enum { SEEDS = 16, POWERS = 3, TERMS = 5 };

static double tolerance_for(uint64_t seed) {
  return pow(10, -draw(seed, 200, 1, 9));
}

static void a_rounded_train_is_within_its_tolerance_and_reports_its_error(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < SEEDS; seed++) {
    SCRATCH_SCOPE;
    Train train = train_random(shape_random(seed, 6), 9, 0.1, seed);
    Tensor before = tensor_of(&train);
    double norm = tensor_norm(before);
    assert_near(train_norm(&train) / norm, 1, 1e-13);

    Truncated result = tt_round(&train, (Truncation){.tolerance = tolerance_for(seed)});
    double error = tensor_distance(tensor_of(&train), before) / norm;
    assert_at_most(error, tolerance_for(seed));
    assert_near(result.error, error, 1e-13);
    assert_near(train_core_norm(&train, 0) / tensor_norm(tensor_of(&train)), 1, 1e-13);
    train_destroy(&train);
  }
}

static void rounding_keeps_the_moments_at_every_point(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < SEEDS; seed++) {
    SCRATCH_SCOPE;
    Shape shape = shape_random(seed, 4);
    int space = draw(seed, 300, 0, shape.order - 1);
    Train train = train_random(shape, 12, 0.5, seed);
    KeptMoments kept = moments_random(&train, space, POWERS, seed);
    Tensor before = tensor_of(&train);
    tt_round(&train, (Truncation){.tolerance = 0.3, .moments = &kept});
    assert_at_most(tensor_distance(tensor_of(&train), before), 0.3 * tensor_norm(before));
    assert_at_most(moments_difference(tensor_of(&train), before, shape, space, POWERS, seed),
                   1e-13 * tensor_norm(before));
    train_destroy(&train);
  }
}

static void the_largest_rank_outranks_tolerance_and_moments(void **state) {
  (void)state;
  SCRATCH_SCOPE;
  Train train = train_random((Shape){3, {{5, 2}, {4, 3}, {6, 2}}}, 8, 0.5, 1);
  KeptMoments kept = moments_random(&train, 1, POWERS, 1);
  Tensor before = tensor_of(&train);
  Truncated result = tt_round(&train, (Truncation){1e-9, 2, &kept, .guard = true});
  assert_true(result.capped);
  assert_int_equal(train.core[1].left, 2);
  assert_int_equal(train.core[1].right, 2);
  assert_near(result.error, tensor_distance(tensor_of(&train), before) / tensor_norm(before), 1e-13);
  train_destroy(&train);
}

static void a_guard_is_one_rank_more_and_only_near_the_limit(void **state) {
  (void)state;
  Shape shape = {2, {{6, 2}, {5, 2}}};
  Train train = train_random(shape, 6, 0.01, 1);
  double tail = tt_round(&train, (Truncation){.max_rank = 3}).error;
  train_destroy(&train);
  for (int far = 0; far < 2; far++) {
    train = train_random(shape, 6, 0.01, 1);
    tt_round(&train, (Truncation){.tolerance = (far ? 5 : 2) * tail, .guard = true});
    assert_int_equal(train.core[0].right, far ? 3 : 4);
    train_destroy(&train);
  }
}

/* Random terms, drawn from two trains and three diagonals so that they share factors. */
typedef struct {
  Train source[2];
  Sum sum;
  Tensor exact;
} Example;

static Factor random_factor(const Train *train, int k, uint64_t key) {
  Range own = train_own(train, k);
  double *diagonal = SCRATCH(double, own.count);
  for (int i = 0; i < own.count; i++) diagonal[i] = random_centred(key, own.first + i);
  return (Factor){&train->core[k], diagonal, 0.3};
}

static void add_to_exact(Example *example, const Factor *const factors[]) {
  const Train *shape = &example->source[0];
  Train term = train_create(&world, shape->mode, shape->order);
  for (int k = 0; k < term.order; k++) {
    train_set_core(&term, k, *factors[k]->core);
    for (size_t i = 0; i < core_size(term.core[k]); i++)
      term.core[k].data[i] *=
          factors[k]->scale * (factors[k]->diagonal ? factors[k]->diagonal[i % term.core[k].count] : 1);
  }
  Tensor tensor = tensor_of(&term);
  for (size_t i = 0; i < example->exact.size; i++) tensor.entry[i] += example->exact.entry[i];
  example->exact = tensor;
  train_destroy(&term);
}

static void example_fill(Example *example, Shape shape, uint64_t seed) {
  *example =
      (Example){.source = {train_random(shape, 2, 0.3, seed), train_random(shape, 5, 0.1, seed + 500)}};
  tt_round(&example->source[0], (Truncation){.tolerance = 1e-14});
  example->sum = sum_begin(&example->source[0]);
  for (int s = 0; s < 2; s++) {
    Factor(*choices)[3] = scratch_new(shape.order, sizeof *choices);
    for (int k = 0; k < shape.order; k++) {
      choices[k][0] = (Factor){&example->source[s].core[k], NULL, 1};
      for (int c = 1; c < 3; c++)
        choices[k][c] = random_factor(&example->source[s], k, random_key(seed, 3 * k + c));
    }
    for (int t = 0; t < TERMS; t++) {
      const Factor *factors[TT_MAX_CORES] = {0};
      for (int k = 0; k < shape.order; k++) factors[k] = &choices[k][draw(seed + s, 10 * t + k, 0, 2)];
      sum_add(&example->sum, factors);
      add_to_exact(example, factors);
    }
  }
  sum_finish(&example->sum);
}

static void example_destroy(Example *example) {
  train_destroy(&example->source[0]);
  train_destroy(&example->source[1]);
}

static void a_sum_is_its_terms_however_they_share_factors(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < SEEDS; seed++) {
    SCRATCH_SCOPE;
    Shape shape = shape_random(seed, 6);
    Example example;
    example_fill(&example, shape, seed);
    Train out = train_create(&world, shape.mode, shape.order);
    sum_form(&example.sum, &out);
    assert_at_most(tensor_distance(tensor_of(&out), example.exact), 1e-13 * tensor_norm(example.exact));
    tt_orthonormalise_sum(&example.sum, &out);
    assert_at_most(tensor_distance(tensor_of(&out), example.exact), 1e-13 * tensor_norm(example.exact));
    train_destroy(&out);
    example_destroy(&example);
  }
}

static void a_projected_sum_keeps_its_promise_from_a_poor_guess(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 2L * SEEDS; seed++) {
    SCRATCH_SCOPE;
    Shape shape = shape_random(seed, seed % 2 ? 4 : 6);
    Example example;
    example_fill(&example, shape, seed);
    Train out = train_create(&world, shape.mode, shape.order);
    int space = draw(seed, 300, 0, shape.order - 1), powers = seed % 2 ? POWERS : 0;
    KeptMoments kept = moments_random(&out, space, powers, seed);
    Truncation truncation = {.tolerance = tolerance_for(seed), .moments = &kept};
    tt_project(&example.sum, &example.source[0], truncation, ~seed, &(Sketch){0}, &out);

    double norm = tensor_norm(example.exact);
    assert_at_most(tensor_distance(tensor_of(&out), example.exact), truncation.tolerance * norm);
    assert_at_most(moments_difference(tensor_of(&out), example.exact, shape, space, powers, seed),
                   1e-13 * norm);
    train_destroy(&out);
    example_destroy(&example);
  }
}

static void a_long_first_core_is_projected_in_strips(void **state) {
  (void)state;
  SCRATCH_SCOPE;
  Shape shape = {2, {{601 * world.size, 2}, {5, 2}}};
  Example example;
  example_fill(&example, shape, 3);
  Train out = train_create(&world, shape.mode, shape.order);
  tt_project(&example.sum, &example.source[0], (Truncation){.tolerance = 1e-12}, 0, &(Sketch){0}, &out);
  assert_at_most(tensor_distance(tensor_of(&out), example.exact), 1e-12 * tensor_norm(example.exact));
  train_destroy(&out);
  example_destroy(&example);
}

static void the_sketch_widens_for_what_it_misses_and_narrows_when_it_finds_nothing(void **state) {
  (void)state;
  SCRATCH_SCOPE;
  Shape shape = {2, {{30, 2}, {25, 2}}};
  Train wide = train_random(shape, 20, 0.9, 1), guess = train_random(shape, 1, 1, 2),
        out = train_random(shape, 1, 1, 3);
  tt_round(&guess, (Truncation){.tolerance = 1e-14});
  Sum sum = sum_begin(&wide);
  sum_add(&sum, (const Factor *[]){&(Factor){&wide.core[0], NULL, 1}, &(Factor){&wide.core[1], NULL, 1}});
  sum_finish(&sum);

  Sketch sketch = {0};
  Truncation truncation = {.tolerance = 1e-8};
  tt_project(&sum, &guess, truncation, 0, &sketch, &out);
  tt_truncate(&out, truncation);
  assert_int_equal(out.core[0].right, 20);
  assert_true(sketch.spare[1] >= 19);

  train_copy(&out, &guess);
  for (uint64_t key = 1; key < 15; key++) tt_project(&sum, &guess, truncation, key, &sketch, &out);
  assert_int_equal(sketch.spare[1], 0);
  train_destroy(&wide);
  train_destroy(&guess);
  train_destroy(&out);
}

static void zero_rounds_to_rank_one_and_nan_shows_in_the_norm(void **state) {
  (void)state;
  for (int finite = 0; finite < 2; finite++) {
    Train train = train_random((Shape){3, {{5, 2}, {4, 3}, {6, 2}}}, 4, 1, 1);
    matrix_scale(core_matrix(train.core[1]), finite ? 0 : NAN);
    Truncated result = tt_round(&train, (Truncation){.tolerance = 1e-6});
    assert_true(finite ? result.norm == 0 && train.core[1].left == 1 && train.core[1].right == 1
                       : isnan(result.norm));
    train_destroy(&train);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_rounded_train_is_within_its_tolerance_and_reports_its_error),
      cmocka_unit_test(rounding_keeps_the_moments_at_every_point),
      cmocka_unit_test(the_largest_rank_outranks_tolerance_and_moments),
      cmocka_unit_test(a_guard_is_one_rank_more_and_only_near_the_limit),
      cmocka_unit_test(a_sum_is_its_terms_however_they_share_factors),
      cmocka_unit_test(a_projected_sum_keeps_its_promise_from_a_poor_guess),
      cmocka_unit_test(a_long_first_core_is_projected_in_strips),
      cmocka_unit_test(the_sketch_widens_for_what_it_misses_and_narrows_when_it_finds_nothing),
      cmocka_unit_test(zero_rounds_to_rank_one_and_nan_shows_in_the_norm)};
  return RUN_TESTS(tests);
}
