/* Stopping a run and continuing it. */
#include <math.h>
#include <signal.h>
#include <string.h>

#include "../support/runs.h"

/* A limit that is over at once: the run takes one step and stops. */
#define ONE_STEP "-wall_limit 1e-6 "

static void expect_stops_change_nothing(int processes, const char *options) {
  const char *unbroken = expect_code(program_run(processes, "%s", options), 0).folder;
  const char *folder = temporary_path();
  for (int step = 1; step <= 2; step++) {
    Outcome stop = expect_code(program_run_in(folder, processes, "%s -restart " ONE_STEP, options), 75);
    assert_int_equal(count_occurrences(stop.err, "run again with -restart"), 1);
    assert_string_equal(summary_text(folder, "status"), "stopped");
    assert_near(summary_number(folder, "steps"), step, 0);
  }
  expect_code(program_run_in(folder, processes, "%s -restart", options), 0);
  assert_string_equal(summary_text(folder, "status"), "finished");
  expect_same_tables(folder, unbroken);
  assert_string_equal(snapshot_steps(folder), snapshot_steps(unbroken));
}

static void a_stopped_train_continues_bit_for_bit(void **state) {
  (void)state;
  expect_stops_change_nothing(2, SMALL_RUN "-dt auto -solver tt");
}

static void stopped_solvers_in_lockstep_continue_bit_for_bit(void **state) {
  (void)state;
  expect_stops_change_nothing(1, "-options_file tests/reference/skew_2d3v.opts -solver both -integrator rk3 "
                                 "-cells 2,2,2,2,2 -i_cells 2,2,2,3,2 -t_end 0.04 -history_every 0.03 "
                                 "-ranks_every 0.03 -snapshot_every 0.03 -checkpoint_every 0");
}

static void a_reversal_test_can_stop_before_and_at_its_turn(void **state) {
  (void)state;
  expect_stops_change_nothing(1, SMALL_RUN "-solver full -reverse -t_end 0.02");
}

static void expect_near_history(const char *folder, const char *other, double tolerance) {
  const char *names[] = {"time",      "particles", "energy_kinetic", "f_l2",
                         "energy_Ex", "energy_Ey", "energy_Bz"};
  for (size_t c = 0; c < sizeof names / sizeof *names; c++) {
    Column one = history_column(folder, names[c]), another = history_column(other, names[c]);
    assert_int_equal(one.rows, another.rows);
    for (int row = 0; row < one.rows; row++)
      assert_near(one.value[row], another.value[row], tolerance * fabs(another.value[row]));
  }
}

static void a_run_continues_on_other_numbers_of_processes(void **state) {
  (void)state;
  const char *options[] = {SMALL_RUN "-t_end 0.2 -solver full", SMALL_RUN "-t_end 0.2 -tt_tol 1e-8"};
  const double tolerances[] = {1e-13, 1e-8};
  for (int i = 0; i < 2; i++) {
    const char *folder = expect_code(program_run(2, "%s " ONE_STEP, options[i]), 75).folder;
    expect_code(program_run_in(folder, 5, "%s -restart " ONE_STEP, options[i]), 75);
    expect_code(program_run_in(folder, 1, "%s -restart", options[i]), 0);
    expect_near_history(folder, expect_code(program_run(1, "%s", options[i]), 0).folder, tolerances[i]);
  }
}

static void signals_stop_a_run_with_a_checkpoint(void **state) {
  (void)state;
  const int signals[] = {SIGUSR1, SIGTERM, SIGINT, SIGUSR1}, processes[] = {1, 1, 1, 2};
  const char *folder = temporary_path();
  for (int i = 0; i < 4; i++) {
    int rows = count_rows(folder);
    Child child = program_start_in(folder, processes[i], ENDLESS_RUN "-solver full -restart");
    wait_for_rows(child, rows + 2);
    assert_false(file_exists(text("%s/summary.json", folder)));
    kill(child.pid, signals[i]);
    Outcome outcome = expect_code(child_wait(child), 75);
    assert_int_equal(count_occurrences(outcome.out, text(", step %d.\n", rows - 1)), i > 0);
    assert_string_equal(summary_text(folder, "status"), "stopped");
    assert_near(summary_number(folder, "steps"), count_rows(folder) - 1, 0);
  }
  Column wall = history_column(folder, "wall_seconds");
  for (int row = 1; row < wall.rows; row++) assert_at_most(wall.value[row - 1], wall.value[row]);
}

static void a_killed_run_continues_with_an_unbroken_history(void **state) {
  (void)state;
  expect_survives_kills(5, 1, "tt");
}

static void a_restart_drops_what_was_written_after_the_checkpoint(void **state) {
  (void)state;
  const char *options = SMALL_RUN "-solver both -t_end 0.1 -history_every 0.02 -ranks_every 0.02 -restart";
  const char *unbroken = expect_code(program_run(1, "%s", options), 0).folder;
  const char *folder = expect_code(program_run(1, "%s " ONE_STEP, options), 75).folder,
             *early = temporary_path();
  expect_code(shell_run(text("cp %s/checkpoint.h5 %s", folder, early)), 0);
  expect_code(program_run_in(folder, 1, "%s -snapshot_every 0.03", options), 0);
  assert_string_equal(snapshot_steps(folder), "3 6 9 10 ");

  expect_code(shell_run(text("cd %s && cp %s checkpoint.h5 && printf '0.11,1' >> history.csv && "
                             "touch snapshots/snapshot_00000011.h5.part",
                             folder, early)),
              0);
  expect_code(program_run_in(folder, 1, "%s", options), 0);
  expect_same_tables(folder, unbroken);
  assert_string_equal(snapshot_steps(folder), "10 ");
}

static void a_finished_run_stays_as_it_is_or_goes_on_to_a_later_end(void **state) {
  (void)state;
  const char *folder = expect_code(program_run(1, SMALL_RUN "-solver full -t_end 0.2"), 0).folder;
  const char *history = text("%s/history.csv", folder), *before = file_read(history, NULL);
  double seconds = summary_number(folder, "step_seconds");
  expect_code(program_run_in(folder, 1, SMALL_RUN "-solver full -t_end 0.2 -restart"), 0);
  assert_string_equal(file_read(history, NULL), before);
  assert_string_equal(summary_text(folder, "status"), "finished");
  assert_near(summary_number(folder, "step_seconds"), seconds, 0);

  expect_error(program_run_in(folder, 1, SMALL_RUN "-solver full -t_end 0.1 -restart"), 2, "-t_end");
  expect_code(program_run_in(folder, 1, SMALL_RUN "-solver full -t_end 0.5 -restart"), 0);
  expect_near_history(folder, expect_code(program_run(1, SMALL_RUN "-solver full -t_end 0.5"), 0).folder,
                      1e-13);
  assert_string_equal(snapshot_steps(folder), "20 50 ");
}

static void a_restart_warns_that_another_start_has_no_effect(void **state) {
  (void)state;
  const char *folder = expect_code(program_run(1, SMALL_RUN "-solver full " ONE_STEP), 75).folder;
  const char *options = SMALL_RUN "-solver full -restart " ONE_STEP, *warning = "are not those of the run";
  assert_int_equal(count_occurrences(program_run_in(folder, 1, "%s", options).err, warning), 0);
  assert_int_equal(count_occurrences(program_run_in(folder, 1, "%s -Bz0 0.2", options).err, warning), 1);
}

/* Folders that release 0.1.0 wrote; tests/formats/README.md says how. */
static void checkpoints_of_format_1_continue(void **state) {
  (void)state;
  const char *solvers[] = {"full", "tt"};
  for (int i = 0; i < 2; i++) {
    const char *folder = temporary_path();
    const char *options = text("-options_file tests/formats/small.opts -solver %s -t_end 0.2", solvers[i]);
    expect_code(shell_run(text("cp -r tests/formats/1/%s %s", solvers[i], folder)), 0);
    assert_contains(expect_code(program_run_in(folder, 1, "%s -restart", options), 0).out, ", step 10.");
    expect_near_history(folder, expect_code(program_run(1, "%s", options), 0).folder, i ? 1e-6 : 1e-12);
  }
}

static void a_history_with_fewer_columns_keeps_them(void **state) {
  (void)state;
  const char *folder = expect_code(program_run(1, SMALL_RUN "-solver full " ONE_STEP), 75).folder;
  const char *history = text("%s/history.csv", folder), *old = "step,time\n0,0\n";
  file_write(history, old, strlen(old));
  expect_code(program_run_in(folder, 1, SMALL_RUN "-solver full -restart -history_every 0"), 0);
  assert_string_equal(file_read(history, NULL), "step,time\n0,0\n100,1\n");
}

static void checkpoints_of_the_second_release_continue(void **state) {
  (void)state;
  const char *solvers[] = {"auto", "tt"};
  for (int i = 0; i < 2; i++) {
    const char *folder = temporary_path();
    const char *options = text("-options_file tests/formats/walls.opts -solver %s -t_end 0.2", solvers[i]);
    expect_code(shell_run(text("cp -r tests/formats/1/walls_%s %s", solvers[i], folder)), 0);
    assert_contains(expect_code(program_run_in(folder, 1, "%s -restart", options), 0).out, ", step 10.");
    const char *unbroken = expect_code(program_run(1, "%s", options), 0).folder;
    const Column found = history_column(folder, "energy_Ex"), wanted = history_column(unbroken, "energy_Ex");
    assert_int_equal(found.rows, wanted.rows);
    for (int row = 0; row < found.rows; row++)
      assert_near(found.value[row], wanted.value[row], (i ? 1e-6 : 1e-12) * wanted.value[row]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_stopped_train_continues_bit_for_bit),
      cmocka_unit_test(stopped_solvers_in_lockstep_continue_bit_for_bit),
      cmocka_unit_test(a_reversal_test_can_stop_before_and_at_its_turn),
      cmocka_unit_test(a_run_continues_on_other_numbers_of_processes),
      cmocka_unit_test(signals_stop_a_run_with_a_checkpoint),
      cmocka_unit_test(a_killed_run_continues_with_an_unbroken_history),
      cmocka_unit_test(a_restart_drops_what_was_written_after_the_checkpoint),
      cmocka_unit_test(a_finished_run_stays_as_it_is_or_goes_on_to_a_later_end),
      cmocka_unit_test(a_restart_warns_that_another_start_has_no_effect),
      cmocka_unit_test(checkpoints_of_format_1_continue),
      cmocka_unit_test(a_history_with_fewer_columns_keeps_them),
      cmocka_unit_test(checkpoints_of_the_second_release_continue),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
