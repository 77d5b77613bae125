/* -start_from as a user meets it: beside a deck, with restarts, and with snapshots that will not do. */
#include <stdio.h>
#include <string.h>

#include "../support/runs.h"

#define DECK "-options_file tests/formats/small.opts -solver full "

static const char *first_run, *snapshot;

static int run_first(void **state) {
  (void)state;
  first_run = expect_code(program_run(1, DECK "-snapshot_every 0.05 -distribution_every 0"), 0).folder;
  snapshot = text("%s/snapshots/snapshot_00000010.h5", first_run);
  return 0;
}

static const char *copy_of_snapshot(size_t flipped_from_end, size_t cut) {
  size_t bytes = 0;
  char *contents = file_read(snapshot, &bytes);
  if (flipped_from_end) contents[bytes - flipped_from_end] ^= 1;
  const char *path = temporary_path();
  file_write(path, contents, bytes - cut);
  return path;
}

static void a_restart_needs_the_snapshot_no_more(void **state) {
  (void)state;
  const char *copy = copy_of_snapshot(0, 0);
  Outcome whole = expect_code(program_run(1, DECK "-start_from %s", copy), 0);
  Outcome part = expect_code(program_run(1, DECK "-start_from %s -wall_limit 1e-9", copy), 75);
  assert_int_equal(remove(copy), 0);
  Outcome rest = expect_code(program_run_in(part.folder, 1, DECK "-start_from %s -restart", copy), 0);
  assert_int_equal(count_occurrences(whole.err, "-f0") + count_occurrences(rest.err, "-f0"), 0);
  expect_same_tables(whole.folder, part.folder);
}

static void it_overrides_a_decks_start_and_warns_of_one_beside_it(void **state) {
  (void)state;
  const char *deck = temporary_path(), *lines = "-gauss_start\n";
  file_write(deck, lines, strlen(lines));
  Outcome overridden = expect_code(program_run(1, DECK "-options_file %s -start_from %s", deck, snapshot), 0);
  Outcome beside = expect_code(program_run(1, DECK "-start_from %s -gauss_start -Bz0 1", snapshot), 0);
  Column before = history_column(first_run, "gauss_error");
  assert_true(history_column(overridden.folder, "gauss_error").value[0] == before.value[before.rows - 1]);
  assert_at_most(history_column(beside.folder, "gauss_error").value[0], 0.1 * before.value[before.rows - 1]);
  assert_contains(beside.err, "-Bz0 1 (command line) has no effect beside -start_from");
}

static void a_reservoir_goes_on_feeding_f0_to_a_continued_run(void **state) {
  (void)state;
  const char *walls = DECK "-ends_y reservoir,absorb -fields none -Ex0 0 -Ey0 0 -Bz0 0";
  const char *whole = expect_code(program_run(1, "%s -t_end 0.2", walls), 0).folder;
  const char *first = expect_code(program_run(1, "%s", walls), 0).folder;
  const char *start = text("-start_from %s/snapshots/snapshot_00000010.h5", first);
  Column wanted = history_column(whole, "particles");
  Column got = history_column(expect_code(program_run(1, "%s %s", walls, start), 0).folder, "particles");
  assert_near(got.value[got.rows - 1], wanted.value[wanted.rows - 1], 1e-13);
  expect_error(
      program_run(1, "-axes y,vx,vy -cells 3,4,3 -lower 0,-2,-2 -upper 6,2,2 -t_end 1 -ends_y reservoir %s",
                  start),
      2, "add -f0");
}

static void a_snapshot_of_another_problem_is_refused_with_the_reason(void **state) {
  (void)state;
  const char *const cases[][2] = {{"-axes x,vx,vy -tt_order x,vx,vy", "other axes"},
                                  {"-upper 7,2,2.5", "another space box"},
                                  {"-species e", "other species"},
                                  {"-mass 2", "another species"},
                                  {"-lower 0,1.5,-2.5", "outside this run's velocity box"},
                                  {"-reverse", "-reverse"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Outcome outcome = program_run(1, DECK "-start_from %s %s", snapshot, cases[i][0]);
    expect_error(outcome, 2, cases[i][1]);
    assert_false(file_exists(outcome.folder));
  }
}

static void a_file_that_is_no_whole_snapshot_is_refused_with_the_reason(void **state) {
  (void)state;
  const char *const cases[][2] = {{text("%s/snapshots/snapshot_00000005.h5", first_run), "no f"},
                                  {text("%s/checkpoint.h5", first_run), "not a snapshot"},
                                  {first_run, "not a file"},
                                  {temporary_path(), "cannot be read"},
                                  {copy_of_snapshot(0, 100), "damaged"},
                                  {copy_of_snapshot(1000, 0), "damaged"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    expect_error(program_run(i < 4 ? 1 : 2, DECK "-start_from %s", cases[i][0]), 2, cases[i][1]);
}

static void overwriting_the_run_that_holds_the_snapshot_loses_nothing(void **state) {
  (void)state;
  const char *before = fingerprint(first_run), *link = temporary_path();
  expect_code(shell_run(text("ln -s %s %s", snapshot, link)), 0);
  expect_error(program_run_in(first_run, 1, DECK "-start_from %s -overwrite", link), 2, "would replace");
  assert_string_equal(fingerprint(first_run), before);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_restart_needs_the_snapshot_no_more),
      cmocka_unit_test(it_overrides_a_decks_start_and_warns_of_one_beside_it),
      cmocka_unit_test(a_reservoir_goes_on_feeding_f0_to_a_continued_run),
      cmocka_unit_test(a_snapshot_of_another_problem_is_refused_with_the_reason),
      cmocka_unit_test(a_file_that_is_no_whole_snapshot_is_refused_with_the_reason),
      cmocka_unit_test(overwriting_the_run_that_holds_the_snapshot_loses_nothing),
  };
  return cmocka_run_group_tests(tests, run_first, NULL);
}
