/* Cross sampling of functions of one coordinate in (0, 1) for each core. */
#include <math.h>

#include "../support/trains.h"
#include "base/memory.h"
#include "tt/cross.h"

typedef struct {
  double (*function)(const double x[CROSS_MAX_CORES]);
  double evaluations;
} Counted;

static void evaluate(void *context, Matrix at, double *out) {
  Counted *counted = context;
  for (int i = 0; i < at.rows; i++) {
    counted->evaluations++;
    double x[CROSS_MAX_CORES] = {0};
    for (int k = 0; k < at.columns; k++) x[k] = *matrix_at(at, i, k);
    out[i] = counted->function(x);
  }
}

static double coordinate(Mode mode, int index) {
  return (index + 0.5) / mode_size(mode);
}

typedef struct {
  double rms_error, largest_error, evaluations;
  int rank;
} Outcome;

static Outcome sample(Shape shape, double (*function)(const double *), CrossGoal goal, Pivots *pivots) {
  SCRATCH_SCOPE;
  Train train = train_create(&world, shape.mode, shape.order);
  Counted counted = {function, 0};
  Sampler sampler = {.shape = &train, .arguments = shape.order, .evaluate = evaluate, .context = &counted};
  for (int k = 0; k < shape.order; k++) {
    Range own = train_own(&train, k);
    double *values = SCRATCH(double, own.count);
    for (int i = 0; i < own.count; i++) values[i] = coordinate(shape.mode[k], own.first + i);
    sampler.core[k] = k;
    sampler.values[k] = values;
  }
  double reported = tt_cross(&sampler, goal, pivots, &train);
  if (goal.relative_error > 0) assert_at_most(reported, goal.relative_error);

  Outcome outcome = {.evaluations = counted.evaluations, .rank = train.core[0].right};
  Tensor tensor = tensor_of(&train);
  for (size_t entry = 0; entry < tensor.size; entry++) {
    double x[CROSS_MAX_CORES] = {0};
    for (int k = 0, rest = (int)entry; k < shape.order; rest /= mode_size(shape.mode[k++]))
      x[k] = coordinate(shape.mode[k], rest % mode_size(shape.mode[k]));
    double error = fabs(tensor.entry[entry] - function(x));
    outcome.rms_error += error * error / (double)tensor.size;
    outcome.largest_error = fmax(outcome.largest_error, error);
  }
  outcome.rms_error = sqrt(outcome.rms_error);
  train_destroy(&train);
  return outcome;
}

static Outcome sample_afresh(Shape shape, double (*function)(const double *), CrossGoal goal) {
  Pivots pivots = {0};
  Outcome outcome = sample(shape, function, goal, &pivots);
  pivots_destroy(&pivots);
  return outcome;
}

static double wave(const double *x) {
  return sin(1 + 3 * x[0] + 2 * x[1] - 4 * x[2] + x[3]);
}

static double smooth(const double *x) {
  return 1 / (1 + x[0] + 2 * x[1] * x[2] + x[3] * x[0] + x[1]);
}

static double kink(const double *x) {
  return fabs(sin(6 * x[0]) + (2 * x[1] - 1) * cos(5 * x[0]));
}

static double beam(const double *x) {
  return exp(-20 * (pow(x[0] - 0.4, 2) + pow(x[2] - 0.5, 2))) +
         1e-4 * exp(-2e4 * (pow(x[0] - 0.9, 2) + pow(x[2] - 0.1, 2)));
}

static double nothing(const double *x) {
  return 0 * x[0];
}

static void smooth_functions_are_found_on_any_shape(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 8; seed++) {
    CrossGoal goal = {.relative_error = 1e-11, .key = seed};
    Outcome outcome = sample_afresh(shape_random(seed, CROSS_MAX_CORES), wave, goal);
    assert_at_most(outcome.largest_error, 1e-11);
    assert_at_most(outcome.rank, 2);
    assert_at_most(sample_afresh(shape_random(seed, CROSS_MAX_CORES), smooth, goal).largest_error, 1e-11);
  }
}

static void a_kink_meets_an_rms_error_and_old_pivots_save_work(void **state) {
  (void)state;
  Shape shape = {2, {{50, 2}, {150, 2}}};
  Pivots pivots = {0};
  Outcome cold = sample(shape, kink, (CrossGoal){.rms_error = 1e-3}, &pivots);
  Outcome warm = sample(shape, kink, (CrossGoal){.rms_error = 2e-3, .key = 1}, &pivots);
  assert_at_most(cold.rms_error, 1.3e-3); /* the probes' estimate is a sample */
  assert_at_most(warm.rms_error, 2.6e-3);
  assert_at_most(warm.evaluations, cold.evaluations / 2);

  Outcome zero = sample(shape, nothing, (CrossGoal){.rms_error = 1e-3}, &pivots);
  assert_true(zero.largest_error == 0 && zero.rank == 1 && pivots.count[0] == 0);
  pivots_destroy(&pivots);
}

static void a_wide_probe_finds_a_weak_narrow_beam(void **state) {
  (void)state;
  Shape shape = {3, {{100, 2}, {4, 2}, {100, 2}}};
  assert_at_most(
      sample_afresh(shape, beam, (CrossGoal){.relative_error = 1e-9, .wide_probe = 1e5}).largest_error, 1e-9);
}

static void each_process_evaluates_a_small_share(void **state) {
  (void)state;
  Outcome outcome =
      sample_afresh((Shape){2, {{420, 1}, {420, 2}}}, wave, (CrossGoal){.relative_error = 1e-11});
  assert_at_most(outcome.evaluations, 0.2 * 420 * 840 / world.size);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(smooth_functions_are_found_on_any_shape),
                                     cmocka_unit_test(a_kink_meets_an_rms_error_and_old_pivots_save_work),
                                     cmocka_unit_test(a_wide_probe_finds_a_weak_narrow_beam),
                                     cmocka_unit_test(each_process_evaluates_a_small_share)};
  return RUN_TESTS(tests);
}
