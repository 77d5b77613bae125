/* The default solver: a train while that is the cheaper, and then the full grid. */
#include <math.h>

#include "../support/reference.h"
#include "../support/runs.h"

/* Its ranks pass the break-even point after some dozens of steps. */
#define GROWING                                                                                              \
  SHIPPED("streaming_weibel")                                                                                \
  "-cells 16,48,48 -t_end 12 -history_every 0.5 -snapshot_every 0 -checkpoint_every 0 "

static bool has_moved(const char *folder) {
  return count_occurrences(file_read(text("%s/summary.json", folder), NULL), "full_grid_since") > 0;
}

static void a_train_moves_in_mid_run_and_keeps_its_columns(void **state) {
  (void)state;
  const char *full = expect_code(program_run(1, GROWING "-dt 0.05 -solver full"), 0).folder;
  for (int processes = 1; processes <= 3; processes += 2) {
    Outcome outcome = expect_code(program_run(processes, GROWING "-dt 0.05"), 0);
    assert_string_equal(outcome.err, "");
    assert_in_range(10 * summary_number(outcome.folder, "full_grid_since"), 1, 110);
    assert_at_most(run_error(outcome.folder, full), 1e-3);
    Column compression = history_column(outcome.folder, "compression");
    assert_true(compression.value[0] > 100 && compression.value[compression.rows - 1] == 1);
    assert_true(csv_has_column(text("%s/history.csv", outcome.folder), "rank_2"));
  }
}

static void a_cheap_train_stays_and_so_does_one_that_was_tuned(void **state) {
  (void)state;
  assert_false(
      has_moved(expect_code(program_run(1, SHIPPED("landau") "-cells 32,256,256 -t_end 1"), 0).folder));
  const char *tuned = expect_code(program_run(1, SMALL_RUN "-t_end 0.3 -tt_moments 2"), 0).folder;
  assert_string_equal(summary_text(tuned, "solver"), "tt");
  assert_false(has_moved(tuned));
  assert_true(has_moved(expect_code(program_run(1, SMALL_RUN "-t_end 0.3 -tt_accuracy 1e-3"), 0).folder));
}

static void each_species_chooses_for_itself(void **state) {
  (void)state;
  const char *folder =
      expect_code(program_run(1, SHIPPED("landau") "-t_end 1 -species a,b -a_cells 32,256,256 "
                                                   "-b_cells 32,8,8 -b_charge 0"),
                  0)
          .folder;
  assert_at_most(10, history_column(folder, "compression_a").value[10]);
  assert_near(history_column(folder, "compression_b").value[10], 1, 0);
}

/* The stops fall before the move and after it. */
static void a_checked_run_restarts_bit_for_bit_across_the_move(void **state) {
  (void)state;
  const char *options = GROWING "-dt 0.0625 -history_every 0.0625 -t_end 4 -tt_check -restart";
  const char *unbroken = expect_code(program_run(2, "%s", options), 0).folder, *folder = temporary_path();
  double moved = summary_number(unbroken, "full_grid_since");
  expect_code(program_run_in(folder, 2, "%s -t_end %g", options, moved - 0.125), 0);
  assert_false(has_moved(folder));
  expect_code(program_run_in(folder, 2, "%s -t_end 3", options), 0);
  assert_true(has_moved(folder));
  expect_code(program_run_in(folder, 2, "%s", options), 0);
  expect_same_tables(folder, unbroken);
  expect_error(program_run_in(folder, 1, GROWING "-restart"), 2, "-tt_check");
}

static void the_train_and_the_default_continue_each_other(void **state) {
  (void)state;
  const char *truth =
      expect_code(program_run(1, SMALL_RUN "-t_end 0.6 -history_every 0.1 -solver full"), 0).folder;
  const char *folder = temporary_path(), *options = SMALL_RUN "-restart -history_every 0.1";
  expect_code(program_run_in(folder, 1, "%s -t_end 0.1 -solver tt", options), 0);
  expect_code(program_run_in(folder, 2, "%s -t_end 0.4", options), 0);
  assert_true(has_moved(folder));
  expect_code(program_run_in(folder, 3, "%s -t_end 0.6 -tt_tol 1e-10", options), 0);
  assert_false(has_moved(folder));
  assert_at_most(run_error(folder, truth), 1e-4);
}

static void a_default_run_of_format_1_continues(void **state) {
  (void)state;
  const char *folder = temporary_path(),
             *options = "-options_file tests/formats/small.opts -t_end 0.3 -tt_tol auto";
  expect_code(shell_run(text("cp -r tests/formats/1/tt %s", folder)), 0);
  assert_contains(expect_code(program_run_in(folder, 1, "%s -solver auto -restart", options), 0).out,
                  ", step 10.");
  assert_at_most(run_error(folder, expect_code(program_run(1, "%s -solver full", options), 0).folder), 1e-4);
}

/* A train of this size is far the slower, but ulimit leaves no room for files of the full grid. */
static void a_train_stays_where_the_full_grid_would_not_fit(void **state) {
  (void)state;
  const char *folder = temporary_path();
  expect_code(
      shell_run(text("ulimit -f 3000 && %s " GROWING "-t_end 8 -output_dir %s", program_command(1), folder)),
      0);
  assert_false(has_moved(folder));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_train_moves_in_mid_run_and_keeps_its_columns),
      cmocka_unit_test(a_cheap_train_stays_and_so_does_one_that_was_tuned),
      cmocka_unit_test(each_species_chooses_for_itself),
      cmocka_unit_test(a_checked_run_restarts_bit_for_bit_across_the_move),
      cmocka_unit_test(the_train_and_the_default_continue_each_other),
      cmocka_unit_test(a_default_run_of_format_1_continues),
      cmocka_unit_test(a_train_stays_where_the_full_grid_would_not_fit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
