/* The scheme that a plain run chooses, and how its summary and its checkpoints keep that. */
#include <math.h>

#include "../support/histories.h"
#include "../support/reference.h"
#include "../support/runs.h"

/* So small that no train pays, and so long that a split step does. */
#define TRAPPING NO_FILES "-options_file tests/answers/trapped_wave.opts -t_end 100 "
/* It starts as a train, whose ranks soon grow in the magnetic field. */
#define GYRATING                                                                                             \
  NO_FILES "-options_file tests/answers/whistler.opts -cells 6,20,20,12 -t_end 12 -Bz_external 0.8 -Bx0 "    \
           "'0.01*cos(z)' "
#define WAVE                                                                                                 \
  NO_FILES "-axes x,vx,vy -lower 0,-6,-6 -upper 4*pi,6,6 -gauss_start -t_end 0.2 "                           \
           "-f0 'exp(-(vx^2 + vy^2)/2) / (2*pi) * (1 + 1e-3*cos(x/2))' "

/* The folder of a run of the summary's options. */
static const char *repeated(const char *folder) {
  const char *deck = temporary_path(),
             *to_deck = "/\"options\"/,$ s/^ *\"\\([^\"]*\\)\": \\(\".*\"\\).*/-\\1 \\2/p";
  expect_code(shell_run(text("sed -n '%s' %s/summary.json > %s", to_deck, folder, deck)), 0);
  const Outcome outcome = expect_code(program_run(1, "-options_file %s", deck), 0);
  assert_int_equal(count_occurrences(outcome.err, "no effect"), 0);
  return outcome.folder;
}

static void it_chooses_by_the_degree_and_the_solver_and_says_so(void **state) {
  (void)state;
  const struct {
    const char *options, *integrator, *flux;
  } runs[] = {{WAVE "-cells 8,128,128", "scheme1", "lax"},
              {WAVE "-cells 4,96,96 -degree 2", "rk3", "lax"},
              {WAVE "-cells 16,256,256 -degree 0", "scheme1", "upwind"},
              {WAVE "-cells 2,6,6 -degree 2", "rk3", "upwind"},
              {TRAPPING, "split", "upwind"}};
  for (int r = 0; r < 5; r++) {
    const Outcome outcome = expect_code(program_run(1, "%s", runs[r].options), 0);
    assert_contains(outcome.out, text("scheme  %s (chosen)", runs[r].integrator));
    assert_string_equal(summary_text(outcome.folder, "integrator"), runs[r].integrator);
    assert_string_equal(summary_text(outcome.folder, "flux"), runs[r].flux);
    expect_same_tables(repeated(outcome.folder), outcome.folder);
  }
}

/* A slow machine saves a second on the first. On the second it would save a third of one, for twice the
 * error. */
static void split_is_chosen_if_it_saves_half_a_second(void **state) {
  (void)state;
  assert_contains(expect_code(program_run(1, "-options_file inputs/weibel.opts -dry_run"), 0).out,
                  "scheme  split");
  assert_contains(
      expect_code(program_run(1, "-options_file tests/answers/strong_landau.opts -dry_run"), 0).out,
      "scheme  scheme1");
}

static void any_other_run_keeps_the_defaults(void **state) {
  (void)state;
  const char *named[] = {"-solver auto", "-dt auto",      "-cfl 0.9",
                         "-flux upwind", "-tt_moments 2", "-reverse false"};
  for (int k = 0; k < 6; k++) {
    const char *out = expect_code(program_run(1, TRAPPING "-degree 2 -dry_run %s", named[k]), 0).out;
    assert_contains(out, "scheme  scheme1, with -flux upwind\n");
  }
}

static void a_train_changes_to_split_and_repeats_and_restarts_bit_for_bit(void **state) {
  (void)state;
  for (int checks = 0; checks < 2; checks++) {
    const char *options = text(GYRATING "%s", checks ? "-tt_check" : "");
    const char *unbroken = expect_code(program_run(1, "%s", options), 0).folder;
    const double since = summary_number(unbroken, "split_since");
    assert_true(since > 0 && since < 6);
    assert_near(summary_number(unbroken, "full_grid_since"), since, 0);
    assert_string_equal(summary_text(unbroken, "integrator"), "auto");
    if (checks) assert_at_most(summary_number(unbroken, "error_estimate"), 1e-3);
    if (!checks) expect_same_tables(repeated(unbroken), unbroken);

    const char *folder = temporary_path();
    expect_code(program_run_in(folder, 1, "%s -wall_limit 1e-6", options), 75);
    Child child = program_start_in(folder, 1, "%s -restart -checkpoint_every 1", options);
    wait_for_rows(child, 9);
    child_kill(child);
    expect_code(program_run_in(folder, 1, "%s -restart", options), 0);
    expect_same_tables(folder, unbroken);
  }
}

static void the_change_to_split_keeps_the_answer_on_any_number_of_processes(void **state) {
  (void)state;
  const char *split = expect_code(program_run(1, GYRATING "-integrator split -exact_rows"), 0).folder;
  const char *plain = expect_code(program_run(3, GYRATING "-exact_rows"), 0).folder;
  assert_at_most(1e-3, summary_number(plain, "split_since"));
  assert_at_most(history_distance(plain, text("%s/history.csv", split), "energy_Bx", 1), 0.01);
  assert_at_most(particle_imbalance(plain, ""), 1e-10);
}

static void a_restart_keeps_what_was_chosen_and_nothing_else(void **state) {
  (void)state;
  const char *folder = expect_code(program_run(1, TRAPPING "-wall_limit 1e-6"), 75).folder;
  const struct {
    const char *options, *integrator;
  } restarts[] = {
      {"-cfl 0.5", "split"}, {"-solver tt", "scheme1"}, {"-integrator rk3", "rk3"}, {"", "scheme1"}};
  for (int r = 0; r < 4; r++) {
    expect_code(program_run_in(folder, 1, TRAPPING "-restart -wall_limit 1e-6 %s", restarts[r].options), 75);
    assert_string_equal(summary_text(folder, "integrator"), restarts[r].integrator);
  }
  folder =
      expect_code(program_run(1, WAVE "-cells 4,96,96 -degree 2 -solver auto -wall_limit 1e-6"), 75).folder;
  const Outcome plain = program_run_in(folder, 1, WAVE "-cells 4,96,96 -degree 2 -restart -wall_limit 1e-6");
  assert_contains(expect_code(plain, 75).out, "scheme  scheme1, with -flux upwind\n");
}

/* f is 67 MB. The other integrators would hold it twice, and once more for a snapshot of cores. */
static void split_is_chosen_where_only_it_fits_and_then_writes_no_cores(void **state) {
  (void)state;
  const char *folder = temporary_path();
  expect_code(shell_run(text("SLURM_MEM_PER_NODE=180 %s " GYRATING
                             "-cells 8,64,64,16 -Bx0 '0.1*cos(z)' -tt_accuracy 1e-9 "
                             "-t_end 0.5 -history_every 0.5 -output_dir %s",
                             program_command(1), folder)),
              0);
  assert_at_most(summary_number(folder, "split_since"), 0.5);
  assert_int_equal(shell_run(text("grep -q core_0 %s/snapshots/*.h5", folder)).code, 1);
  folder = expect_code(program_run(1, TRAPPING), 0).folder;
  expect_code(shell_run(text("grep -q core_0 %s/snapshots/*.h5", folder)), 0);
}

static void exact_rows_stand_at_their_times_under_every_step(void **state) {
  (void)state;
  const char *steps[] = {"-dt auto", "-dt 0.013", "-dt auto -integrator split"};
  for (int s = 0; s < 3; s++) {
    const Column time = history_column(
        expect_code(program_run(1, SMALL_RUN "-t_end 1 -history_every 0.3 -exact_rows %s", steps[s]), 0)
            .folder,
        "time");
    assert_int_equal(time.rows, 5);
    for (int row = 0; row < time.rows; row++) assert_near(time.value[row], fmin(0.3 * row, 1), 1e-15);
  }
  expect_error(program_run(1, SMALL_RUN "-history_every 0 -exact_rows"), 2, "-history_every");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_chooses_by_the_degree_and_the_solver_and_says_so),
      cmocka_unit_test(split_is_chosen_if_it_saves_half_a_second),
      cmocka_unit_test(any_other_run_keeps_the_defaults),
      cmocka_unit_test(a_train_changes_to_split_and_repeats_and_restarts_bit_for_bit),
      cmocka_unit_test(the_change_to_split_keeps_the_answer_on_any_number_of_processes),
      cmocka_unit_test(a_restart_keeps_what_was_chosen_and_nothing_else),
      cmocka_unit_test(split_is_chosen_where_only_it_fits_and_then_writes_no_cores),
      cmocka_unit_test(exact_rows_stand_at_their_times_under_every_step),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
