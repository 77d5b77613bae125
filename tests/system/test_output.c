/* What a run prints and writes, and when. */
#include <string.h>

#include "../support/runs.h"
#include "ttdg.h"

static void expect_steps(const char *path, const char *expected) {
  Column step = csv_column(path, "step");
  const char *found = "";
  for (int row = 0; row < step.rows; row++) found = text("%s%.0f ", found, step.value[row]);
  assert_string_equal(found, expected);
}

static void output_follows_the_first_step_that_reaches_each_multiple(void **state) {
  (void)state;
  Outcome run = program_run(1, SMALL_RUN "-solver both -t_end 0.35 -history_every 0.1 -snapshot_every 0.125 "
                                         "-ranks_every 0.3");
  expect_code(run, 0);
  expect_steps(text("%s/history.csv", run.folder), "0 10 20 30 35 ");
  expect_steps(text("%s/history_full.csv", run.folder), "0 10 20 30 35 ");
  expect_steps(text("%s/ranks.csv", run.folder), "0 30 35 ");
  assert_string_equal(snapshot_steps(run.folder), "0 13 25 35 ");
  assert_true(file_exists(text("%s/snapshots_full/snapshot_00000013.h5", run.folder)));
  assert_near(history_column(run.folder, "time").value[4], 0.35, 0);

  const char *ranks = text("%s/ranks.csv", run.folder);
  assert_near(csv_column(ranks, "rank_2").value[2], history_column(run.folder, "rank_2").value[4], 0);
  assert_contains(run.out, text("needs %.0f, %.0f\n", csv_column(ranks, "needed_1").value[2],
                                csv_column(ranks, "needed_2").value[2]));
}

static void output_never_changes_the_solution(void **state) {
  (void)state;
  const char *options = SMALL_RUN "-dt auto -t_end 0.5";
  const char *quiet = expect_code(program_run(1, "%s -history_every 0", options), 0).folder;
  Outcome busy =
      program_run(1, "%s -history_every 1e-300 -snapshot_every 0.2 -checkpoint_every 0.15", options);
  int steps = (int)summary_number(quiet, "steps");
  assert_int_equal(count_rows(quiet), 2);
  assert_int_equal(count_rows(expect_code(busy, 0).folder), steps + 1);
  assert_near(history_column(busy.folder, "f_l2").value[steps], history_column(quiet, "f_l2").value[1], 0);
  assert_near(history_column(busy.folder, "energy_Ey").value[steps],
              history_column(quiet, "energy_Ey").value[1], 0);
}

static void the_summary_tells_how_the_run_went(void **state) {
  (void)state;
  const char *folder = expect_code(program_run(2, SMALL_RUN "-t_end 0.05 -reverse -solver tt"), 0).folder;
  assert_string_equal(summary_text(folder, "status"), "finished");
  assert_string_equal(summary_text(folder, "version"), TTDG_VERSION);
  assert_string_equal(summary_text(folder, "cells"), "4,6,5");
  assert_near(summary_number(folder, "format_version"), 1, 0);
  assert_near(summary_number(folder, "time"), 0.1, 0);
  assert_near(summary_number(folder, "steps"), 10, 0);
  assert_near(summary_number(folder, "processes"), 2, 0);
  assert_near(summary_number(folder, "compression"), history_column(folder, "compression").value[1], 1e-12);
  assert_at_most(summary_number(folder, "Project"), summary_number(folder, "wall_seconds"));
  assert_at_most(summary_number(folder, "step_seconds"), summary_number(folder, "wall_seconds"));
  const char *positive[] = {"step_seconds", "cpu_seconds", "reversal_error",    "peak_memory_bytes",
                            "Project",      "Checkpoint",  "messages_per_step", "collective_bytes_per_step"};
  for (size_t i = 0; i < sizeof positive / sizeof *positive; i++)
    assert_true(summary_number(folder, positive[i]) > 0);
}

static void any_path_serves_and_stays_text_in_the_summary(void **state) {
  (void)state;
  const char *name = "r\xc3\xa9sum\xc3\xa9 12:30 \"a\\b\" %s\t\xe9",
             *escaped = "r\xc3\xa9sum\xc3\xa9 12:30 \\\"a\\\\b\\\" %s\\u0009\\u00e9";
  const char *parent = temporary_path();
  while (strlen(parent) < 3800) parent = text("%s/%0200d", parent, 0);
  const char *folder = text("%s/%s", parent, name);
  expect_code(program_run_in(folder, 2, SMALL_RUN "-solver full -wall_limit 1e-6"), 75);
  assert_string_equal(summary_text(folder, "output_dir"), text("%s/%s", parent, escaped));
  Outcome again = shell_run(text("OMPI_MCA_io=ompio %s -output_dir '%s' " SMALL_RUN "-solver full -restart",
                                 program_command(2), folder)); /* Open MPI's other MPI-IO */
  assert_contains(expect_code(again, 0).out, ", step 1.");
  assert_string_equal(snapshot_steps(folder), "100 ");
}

static void progress_is_in_plain_lines_off_a_terminal(void **state) {
  (void)state;
  for (int processes = 1; processes <= 2; processes++) {
    const char *out = expect_code(program_run(processes, SMALL_RUN "-solver full"), 0).out;
    assert_int_equal(count_occurrences(out, " 50%  t = 0.5 "), 1);
    assert_true(count_occurrences(out, " left\n") >= 9);
    assert_null(strpbrk(out, "\r\033"));
    assert_int_equal(count_occurrences(out, "Finished at t = 1 after 100 steps"), 1);
  }
}

static void progress_is_one_line_on_a_terminal(void **state) {
  (void)state;
  Outcome run =
      shell_run(text("TERM=xterm script -qec \"%s " SMALL_RUN
                     "-solver full -output_dir %s -t_end 1e6 -wall_limit 1.5 -history_every 0\" /dev/null",
                     program_command(1), temporary_path()));
  assert_contains(expect_code(run, 75).out, "\033[K");
  assert_int_equal(count_occurrences(run.out, " left\r\n"), 0);
}

static void a_dry_run_prints_the_plan_and_writes_nothing(void **state) {
  (void)state;
  Outcome run = expect_code(program_run(2, SMALL_RUN "-dry_run"), 0);
  assert_int_equal(count_occurrences(run.out, "4 x 6 x 5 cells"), 1);
  assert_contains(run.out, "dt = 0.01 (fixed");
  assert_contains(run.out, "100 steps");
  assert_contains(run.out, "full grid is 7.68 kB");
  assert_false(file_exists(run.folder));
}

static void the_version_is_printed_once(void **state) {
  (void)state;
  Outcome run = expect_code(program_run(2, "-version"), 0);
  assert_string_equal(run.out, "ttdg " TTDG_VERSION "\n");
  assert_false(file_exists(run.folder));
}

static void the_log_has_an_event_for_each_phase(void **state) {
  (void)state;
  const char *out = expect_code(program_run(1, SMALL_RUN "-solver both -t_end 0.02 -log_view"), 0).out;
  const char *phases[] = {"Start",    "FullStage", "Project", "Truncate", "Maxwell",
                          "Diagnose", "Compare",   "History", "Snapshot", "Checkpoint"};
  for (size_t i = 0; i < sizeof phases / sizeof *phases; i++) assert_contains(out, text("\n%s  ", phases[i]));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(output_follows_the_first_step_that_reaches_each_multiple),
      cmocka_unit_test(output_never_changes_the_solution),
      cmocka_unit_test(the_summary_tells_how_the_run_went),
      cmocka_unit_test(any_path_serves_and_stays_text_in_the_summary),
      cmocka_unit_test(progress_is_in_plain_lines_off_a_terminal),
      cmocka_unit_test(progress_is_one_line_on_a_terminal),
      cmocka_unit_test(a_dry_run_prints_the_plan_and_writes_nothing),
      cmocka_unit_test(the_version_is_printed_once),
      cmocka_unit_test(the_log_has_an_event_for_each_phase),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
