/* A train with no tuning gives what the full grid gives, and a train that does not says so. */
#include <math.h>
#include <string.h>

#include "../support/reference.h"

#define WAVE "-cells 16,64 -t_end 12 -f0 'exp(-vx^2/2)/sqrt(2*pi)*(1+a*cos(x/2))' -Ex0 '2*a*sin(x/2)' "

static double train_error(const char *deck, const char *options, const char *train) {
  const char *full = accuracy_run(1, deck, text("%s -solver full", options));
  return run_error(accuracy_run(1, deck, text("%s -solver tt %s", options, train)), full);
}

static double largest(const char *folder, const char *name) {
  Column column = history_column(folder, name);
  double most = 0;
  for (int row = 0; row < column.rows; row++) most = fmax(most, column.value[row]);
  return most;
}

static void the_quick_decks_follow_the_full_grid(void **state) {
  (void)state;
  const char *const decks[] = {"faint_landau", "echo", "uniform_drift"};
  for (int d = 0; d < 3; d++) assert_reported(train_error(decks[d], "", ""), 3e-3, "%s", decks[d]);
}

static void the_error_depends_on_neither_amplitude_nor_step(void **state) {
  (void)state;
  const char *const cases[] = {"1e-1", "1e-4", "1e-8", "1e-6 -dt 0.002"};
  for (int c = 0; c < 4; c++)
    assert_reported(train_error("faint_landau", text(WAVE "-let_a %s", cases[c]), ""), 1e-3, "%s", cases[c]);
}

/* The wave is along y, so Ex is round-off. It reaches 1.3e-25 if its force is left out. */
static void round_off_builds_no_field_across_a_faint_wave(void **state) {
  (void)state;
  const char *folder = accuracy_run(1, "landau",
                                    "-solver tt -t_end 8 -Ey0 '2e-8*sin(y/2)' "
                                    "-f0 'exp(-(vx^2 + vy^2)/2) / (2*pi) * (1 + 1e-8*cos(y/2))'");
  assert_reported(largest(folder, "energy_Ex"), 3e-26, "energy_Ex");
}

/* Time in units a thousand times shorter, and f a million times larger for it. */
static void the_ranks_do_not_depend_on_the_units(void **state) {
  (void)state;
  const char *plain = accuracy_run(1, "faint_landau", WAVE "-let_a 1e-3 -solver tt");
  const char *scaled = accuracy_run(
      1, "faint_landau",
      "-solver tt -cells 16,64 -upper 4e-3*pi,6 -f0 '1e6*exp(-vx^2/2)/sqrt(2*pi)*(1+1e-3*cos(500*x))' "
      "-Ex0 '2*sin(500*x)' -t_end 12e-3 -dt 2e-5 -history_every 2e-4");
  Column one = history_column(plain, "rank_1"), other = history_column(scaled, "rank_1");
  assert_int_equal(one.rows, other.rows);
  for (int row = 0; row < one.rows; row++) assert_near(one.value[row], other.value[row], 2);
}

static void every_layout_and_method_follows_a_faint_wave(void **state) {
  (void)state;
  const char *const trains[] = {"-tt_layout interleaved", "-tt_layout grouped", "-tt_method rounded",
                                "-tt_moments none"};
  for (int t = 0; t < 4; t++)
    assert_reported(train_error("faint_landau", WAVE "-let_a 1e-7 -t_end 6", trains[t]), 1e-3, "%s",
                    trains[t]);
}

static void a_quiet_plasma_costs_no_rank_until_it_is_driven(void **state) {
  (void)state;
  const char *options = "-cells 16,64 -t_end 12 -Ex_external '1e-7*(t>6)*sin(x/2)'";
  const char *train = accuracy_run(1, "echo", text("%s -solver tt", options));
  assert_reported(run_error(train, accuracy_run(1, "echo", text("%s -solver full", options))), 1e-3, "error");
  Column time = history_column(train, "time"), rank = history_column(train, "rank_1");
  for (int row = 0; time.value[row] < 5.9; row++) assert_near(rank.value[row], 1, 0);
}

static void a_uniform_plasma_spends_no_rank_on_round_off(void **state) {
  (void)state;
  const char *folder = accuracy_run(1, "uniform_drift", "-solver tt -cells 3,16,16,16 -t_end 3");
  assert_near(largest(folder, "rank_2"), 1, 0);
  assert_at_most(largest(folder, "rank_1"), 28); /* of 32 */
}

static int warnings_of(const char *options, const char *words) {
  Outcome outcome = program_run(1, "-options_file tests/accuracy/faint_landau.opts " WAVE "%s", options);
  return count_occurrences(expect_code(outcome, 0).err, words);
}

static void a_tolerance_too_coarse_for_the_wave_gets_one_warning(void **state) {
  (void)state;
  assert_int_equal(warnings_of("-let_a 1e-6 -tt_tol 1e-6", "too faint for -tt_tol"), 1);
  assert_int_equal(warnings_of("-let_a 1e-6 -tt_tol 1e-6 -tt_moments none", "too faint for -tt_tol"), 1);
  assert_int_equal(warnings_of("-let_a 1e-2 -tt_tol 1e-6", "too faint"), 0);
  assert_int_equal(warnings_of("-let_a 0 -tt_tol 1e-6", "too faint"), 0);
  assert_int_equal(warnings_of("-let_a 1e-8 -solver tt", "too faint"), 0);
}

static void an_accuracy_beside_a_numeric_tolerance_is_refused(void **state) {
  (void)state;
  expect_error(program_run(1, SHIPPED("landau") "-tt_tol 1e-6 -tt_accuracy 1e-3"), 2, "-tt_tol 1e-6");
  expect_error(program_run(1, SHIPPED("ion_acoustic") "-tt_tol 1e-6 -i_tt_accuracy 1e-3"), 2,
               "-i_tt_accuracy");
  expect_code(program_run(1, SHIPPED("weibel_2d3v") "-tt_tol 1e-6 -dry_run"), 0);
  expect_code(program_run(1, SHIPPED("ion_acoustic") "-i_tt_tol 1e-6 -tt_accuracy 1e-3 -dry_run"), 0);
}

static void the_check_sees_a_lost_echo_and_leaves_the_run_alone(void **state) {
  (void)state;
  const char *loose = "-options_file tests/accuracy/echo.opts -snapshot_every 0 -solver tt -tt_accuracy 1e-2";
  Outcome checked = expect_code(program_run(1, "%s -tt_check", loose), 0);
  double error = run_error(checked.folder, accuracy_run(1, "echo", "-solver full"));
  assert_true(error > 0.03);
  assert_at_most(fmin(error, 0.2) / 3, summary_number(checked.folder, "error_estimate"));
  assert_near(largest(checked.folder, "error_estimate"), summary_number(checked.folder, "error_estimate"), 0);
  assert_int_equal(count_occurrences(checked.err, "-tt_check estimates"), 1);
  assert_near(run_error(checked.folder, expect_code(program_run(1, "%s", loose), 0).folder), 0, 0);
  assert_int_equal(warnings_of("-let_a 1e-6 -solver tt -tt_check", "-tt_check estimates"), 0);
}

static const char *last_line(const char *lines) {
  const char *start = lines + strlen(lines) - 1;
  while (start > lines && start[-1] != '\n') start--;
  return start;
}

static void both_solvers_say_whether_the_train_can_be_trusted(void **state) {
  (void)state;
  const char *both = "-options_file tests/accuracy/faint_landau.opts " WAVE "-let_a 1e-6 -solver both";
  Outcome good = expect_code(program_run(3, "%s", both), 0);
  assert_contains(last_line(good.out), "The train can be trusted");
  assert_at_most(largest(good.folder, "f_error_varying"), 1e-3);
  assert_at_most(summary_number(good.folder, "field_error"), 1e-3);

  Outcome bad = expect_code(program_run(1, "%s -tt_tol 1e-6", both), 0);
  assert_contains(last_line(bad.out), "The train cannot be trusted");
  assert_at_most(largest(bad.folder, "f_error"), 1e-5);
  assert_at_most(0.3, largest(bad.folder, "f_error_varying"));
  double error =
      field_energy_error(text("%s/history.csv", bad.folder), text("%s/history_full.csv", bad.folder));
  assert_at_most(error / 2, summary_number(bad.folder, "field_error"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_quick_decks_follow_the_full_grid),
      cmocka_unit_test(the_error_depends_on_neither_amplitude_nor_step),
      cmocka_unit_test(round_off_builds_no_field_across_a_faint_wave),
      cmocka_unit_test(the_ranks_do_not_depend_on_the_units),
      cmocka_unit_test(every_layout_and_method_follows_a_faint_wave),
      cmocka_unit_test(a_quiet_plasma_costs_no_rank_until_it_is_driven),
      cmocka_unit_test(a_uniform_plasma_spends_no_rank_on_round_off),
      cmocka_unit_test(a_tolerance_too_coarse_for_the_wave_gets_one_warning),
      cmocka_unit_test(an_accuracy_beside_a_numeric_tolerance_is_refused),
      cmocka_unit_test(the_check_sees_a_lost_echo_and_leaves_the_run_alone),
      cmocka_unit_test(both_solvers_say_whether_the_train_can_be_trusted),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
