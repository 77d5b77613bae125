/* Relativistic instabilities against the roots of their dispersion relations, and through saturation. */
#include <math.h>

#include "../support/runs.h"

static const char *const solvers[] = {"full", "tt"};

/* Half the slope of the least-squares line through the logarithm of an energy. */
static double growth_rate(const char *folder, const char *energy, double from, double to) {
  Column time = history_column(folder, "time"), value = history_column(folder, energy);
  double n = 0, t = 0, y = 0, tt = 0, ty = 0;
  for (int row = 0; row < time.rows; row++) {
    if (time.value[row] < from || time.value[row] > to) continue;
    n++;
    t += time.value[row];
    y += log(value.value[row]);
    tt += time.value[row] * time.value[row];
    ty += time.value[row] * log(value.value[row]);
  }
  return (n * ty - t * y) / (n * tt - t * t) / 2;
}

static void expect_rate(const char *deck, const char *energy, double from, double to, double rate) {
  for (int s = 0; s < 2; s++) {
    Outcome run = program_run(1, "-options_file tests/relativity/%s.opts -snapshot_every 0 -solver %s", deck,
                              solvers[s]);
    double error = growth_rate(expect_code(run, 0).folder, energy, from, to) / rate - 1;
    print_message("%s, %s: the rate is off by %.2e\n", deck, solvers[s], error);
    assert_near(error, 0, 0.01);
  }
}

static void two_streams_grow_at_their_rate(void **state) {
  (void)state;
  expect_rate("relativistic_beams", "energy_Ex", 70, 100, 0.10722);
}

static void filaments_grow_at_their_rate(void **state) {
  (void)state;
  expect_rate("relativistic_filaments", "energy_Bz", 15, 28, 0.45480);
}

static void the_energy_is_kept_through_saturation(void **state) {
  (void)state;
  for (int s = 0; s < 2; s++) {
    Outcome run = program_run(1,
                              "-options_file inputs/relativistic_two_stream.opts -let_seed 1e-3 -t_end 90 "
                              "-degree 1 -cells 48,192 -snapshot_every 0 -solver %s",
                              solvers[s]);
    Column total = history_column(expect_code(run, 0).folder, "energy_total");
    Column field = history_column(run.folder, "energy_Ex");
    double drift = 0, peak = 0;
    for (int row = 0; row < total.rows; row++) {
      drift = fmax(drift, fabs(total.value[row] / total.value[0] - 1));
      peak = fmax(peak, field.value[row]);
    }
    print_message("%s: the energy drifts by %.2e\n", solvers[s], drift);
    assert_true(peak > 0.04 * total.value[0] && field.value[field.rows - 1] < 0.9 * peak);
    assert_at_most(drift, 1e-4);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(two_streams_grow_at_their_rate),
      cmocka_unit_test(filaments_grow_at_their_rate),
      cmocka_unit_test(the_energy_is_kept_through_saturation),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
