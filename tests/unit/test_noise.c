#include "../support/harness.h"

#include <math.h>
#include <string.h>

#include "../support/trial.h"
#include "base/random.h"
#include "input/formula.h"

static const Axis box[3] = {{.coordinate = AT_Z, .lower = -1, .upper = 2},
                            {.coordinate = AT_X, .lower = 0, .upper = 7},
                            {.coordinate = AT_Y, .lower = 4, .upper = 4.5}};

static Scope scope_in(int dimensions) {
  static const Constant constants[] = {{"Noise", 0.25}, {"n0", 3}};
  return (Scope){(1U << AT_TIME) - 1, 2, constants, dimensions, .space = box};
}

static Function compiled(Pool *pool, const char *text, int dimensions) {
  Scope scope = scope_in(dimensions);
  Function function = {0};
  assert_ok(formula_compile(pool, text, &scope, &function));
  return function;
}

/* At one of n^dimensions evenly spaced points, whose plain mean is exact for waves of fewer than n periods.
 */
static double on_lattice(Function function, int dimensions, int n, int point, int index[3]) {
  double at[COORDINATE_COUNT] = {0};
  for (int a = 0; a < dimensions; a++, point /= n) {
    index[a] = point % n;
    at[box[a].coordinate] = box[a].lower + axis_length(&box[a]) * index[a] / n;
  }
  return function.evaluate(function.context, at);
}

static void every_mode_up_to_the_limit_has_an_equal_share_of_a_mean_square_of_one(void **state) {
  (void)state;
  enum { MODES = 2, N = 7 };
  for (int dimensions = 1; dimensions <= 3; dimensions++) {
    Pool pool = {0};
    Function noise = compiled(&pool, "noise(5, 2)", dimensions);
    const int points = (int)pow(N, dimensions);
    for (int wave = 0; wave < points; wave++) {
      int k[3] = {wave % N, wave / N % N, wave / N / N}, index[3] = {0};
      double real = 0, imaginary = 0;
      for (int point = 0; point < points; point++) {
        double value = on_lattice(noise, dimensions, N, point, index) / points;
        double angle = 2 * M_PI * (k[0] * index[0] + k[1] * index[1] + k[2] * index[2]) / N;
        real += value * cos(angle);
        imaginary += value * sin(angle);
      }
      bool present = wave > 0;
      for (int a = 0; a < 3; a++) present = present && (k[a] <= MODES || N - k[a] <= MODES);
      assert_near(real * real + imaginary * imaginary, present / (pow(2 * MODES + 1, dimensions) - 1), 1e-14);
    }
    pool_release(&pool);
  }
}

static void noise_is_periodic_and_owes_nothing_to_earlier_calls(void **state) {
  (void)state;
  Pool pool = {0};
  Function used = compiled(&pool, "noise(1, 3)", 3), fresh = compiled(&pool, "noise(1, 3)", 3);
  Function other = compiled(&pool, "noise(2, 3)", 3);
  double at[COORDINATE_COUNT] = {0};
  for (int call = 0; call < 20000; call++) {
    for (int a = 0; a < 3; a++) at[a] = floor(random_uniform(call, a) * (a == AT_Z ? 6000 : 5)) / 7;
    double value = used.evaluate(used.context, at);
    if (call % 500) continue;
    assert_true(value == fresh.evaluate(fresh.context, at));
    assert_true(value != other.evaluate(other.context, at));
    at[box[call % 3].coordinate] += axis_length(&box[call % 3]);
    assert_near(used.evaluate(used.context, at), value, 1e-10);
  }
  pool_release(&pool);
}

static void a_constant_named_noise_stands_beside_the_function(void **state) {
  (void)state;
  Pool pool = {0};
  Function plain = compiled(&pool, "noise(3,2)", 1);
  Function mixed = compiled(&pool, "-noise*NOISE (max(n0, 1), 8*noise) + n0 - -noise(3, 2)", 1);
  const double at[COORDINATE_COUNT] = {[AT_Z] = 0.3};
  assert_near(mixed.evaluate(mixed.context, at), 3 + 0.75 * plain.evaluate(plain.context, at), 1e-14);
  assert_int_equal(plain.arguments, 1U << AT_Z);
  assert_true(formula_names("noise * 2", "noise") && !formula_names("noise (1, 2)", "noise"));
  pool_release(&pool);
}

static void noise_without_a_meaning_is_refused_with_the_reason(void **state) {
  (void)state;
  const char *const cases[][2] = {{"noise(1)", "two arguments"},
                                  {"noise(1,2,3)", "two arguments"},
                                  {"noise(1,2", "two arguments"},
                                  {"noise(1.5,2)", "seed"},
                                  {"noise(1,0)", "from 1 to 80"},
                                  {"noise(1,81)", "from 1 to 80"},
                                  {"noise(x,2)", "unknown name x"},
                                  {"noise(,2)", "missing"},
                                  {"noise(noise(1,1),2)", "cannot vary in space"}};
  Pool pool = {0};
  Scope scope = scope_in(3);
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    assert_int_equal(formula_compile(&pool, cases[i][0], &scope, &(Function){0}), STATUS_REFUSED);
    if (!strstr(status_message(), cases[i][1])) fail_msg("%s: %s", cases[i][0], status_message());
  }
  scope.coordinates = 1U << AT_TIME;
  assert_int_equal(formula_compile(&pool, "noise(1,2)", &scope, &(Function){0}), STATUS_REFUSED);
  pool_release(&pool);
}

static void both_solvers_start_from_the_same_noise_in_the_decks_box(void **state) {
  (void)state;
  Trial trial =
      trial_start("-axes x,y,vx,vy -cells 8,9,6,6 -degree 2 -lower -1,0,-5,-5 -upper 2,5,5,5 -t_end 1 "
                  "-f0 exp(-(vx^2+vy^2)/2)*(1+0.01*noise(1,2)) -Bz0 noise(2,2) -gauss_start "
                  "-integrator rk3 -solver both");
  assert_at_most(trial_value(trial, "f_error"), 1e-12);
  assert_near(trial_value(trial, "energy_Bz"), 15.0 / 2, 1e-12);
  trial_destroy(&trial);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_mode_up_to_the_limit_has_an_equal_share_of_a_mean_square_of_one),
      cmocka_unit_test(noise_is_periodic_and_owes_nothing_to_earlier_calls),
      cmocka_unit_test(a_constant_named_noise_stands_beside_the_function),
      cmocka_unit_test(noise_without_a_meaning_is_refused_with_the_reason),
      cmocka_unit_test(both_solvers_start_from_the_same_noise_in_the_decks_box),
  };
  return RUN_TESTS(tests);
}
