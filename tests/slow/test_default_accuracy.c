/* Every deck of tests/accuracy, as a train with no tuning, against the full grid; and -tt_check on them. */
#include <math.h>

#include "../support/reference.h"

static const char *const decks[] = {"landau",     "faint_landau",   "faint_bump",   "ion_sound",
                                    "echo",       "two_stream",     "weibel",       "whistler",
                                    "cold_beams", "oblique_weibel", "uniform_drift"};
enum { DECKS = sizeof decks / sizeof *decks };

static const char *full_grid(int d) {
  static const char *folder[DECKS];
  if (!folder[d]) folder[d] = accuracy_run(1, decks[d], "-solver full");
  return folder[d];
}

static void each_deck_is_right_and_raises_no_alarm(void **state) {
  (void)state;
  for (int d = 0; d < DECKS; d++) {
    const char *checked = accuracy_run(1, decks[d], "-solver tt -tt_check");
    assert_reported(run_error(checked, full_grid(d)), 3e-3, "%s", decks[d]);
    assert_reported(summary_number(checked, "error_estimate"), 0.01, "  its estimate");
    assert_reported(run_error(accuracy_run(3, decks[d], "-solver tt"), full_grid(d)), 3e-3, "  on 3");
  }
}

static void the_check_does_not_understate_a_loose_train_s_error(void **state) {
  (void)state;
  for (int digits = 2; digits <= 3; digits++)
    for (int d = 0; d < DECKS; d++) {
      const char *folder = accuracy_run(1, decks[d], text("-solver tt -tt_check -tt_accuracy 1e-%d", digits));
      double error = run_error(folder, full_grid(d)), estimate = summary_number(folder, "error_estimate");
      print_message("%s at 1e-%d: error %.2e, estimate %.2e\n", decks[d], digits, error, estimate);
      if (error >= 0.003 && error <= 0.3) assert_at_most(error / 3, estimate);
      if (error > 0.03)
        assert_contains(file_read(text("%s/summary.json", folder), NULL), "-tt_check estimates");
    }
}

static void landau_damping_is_right_at_any_amplitude_and_step(void **state) {
  (void)state;
  for (int power = 1; power <= 9; power++) {
    const char *options = power == 9 ? "-dt 0.002"
                                     : text("-let_a 1e-%d -Ey0 '2*a*sin(y/2)' -f0 "
                                            "'exp(-(vx^2 + vy^2)/2) / (2*pi) * (1 + a*cos(y/2))'",
                                            power);
    const char *full = accuracy_run(2, "landau", text("%s -solver full", options));
    assert_reported(run_error(accuracy_run(1, "landau", text("%s -solver tt", options)), full), 1e-3, "%.12s",
                    options);
  }
}

static void the_fine_two_stream_reference_is_met(void **state) {
  (void)state;
  const char *folder = reference_run(2, "two_stream_32x256x256", "-solver tt");
  assert_reported(
      field_energy_error(text("%s/history.csv", folder), "tests/reference/two_stream_32x256x256.csv"), 3e-3,
      "two_stream_32x256x256");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_deck_is_right_and_raises_no_alarm),
      cmocka_unit_test(the_check_does_not_understate_a_loose_train_s_error),
      cmocka_unit_test(landau_damping_is_right_at_any_amplitude_and_step),
      cmocka_unit_test(the_fine_two_stream_reference_is_met),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
