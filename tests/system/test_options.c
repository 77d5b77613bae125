/* The program's options from outside: refusals, the help, and what PETSc does with its own. */
#include "../support/program.h"

#include <string.h>
#include <sys/stat.h>

#define SMALL "-options_file tests/reference/skew_p1.opts -solver full -t_end 0.02"

static void a_refused_deck_gives_one_message_and_writes_nothing(void **state) {
  (void)state;
  const char *deck = temporary_path(), *log = temporary_path(), *lines = "-degree 2\n-tt_tol 0,001\n";
  file_write(deck, lines, strlen(lines));
  Outcome outcome = program_run(3, SMALL " -options_file %s -log_view :%s", deck, log);
  expect_error(outcome, 2, text("-tt_tol 0,001 (%s, line 2)", deck));
  assert_false(file_exists(outcome.folder) || file_exists(log));
}

static void a_formula_that_fails_on_one_process_is_refused_by_all(void **state) {
  (void)state;
  Outcome outcome = program_run(3, SMALL " -Bz0 '(y > 5 ? 1/0 : 0)' -log_view");
  expect_error(outcome, 2, "is infinite at y = 5.");
  assert_false(file_exists(outcome.folder));
  assert_int_equal(count_occurrences(outcome.out, "Event"), 0);
}

static void the_manual_has_every_option_of_the_help(void **state) {
  (void)state;
  const char *help = expect_code(shell_run(text("%s -help", program_command(1))), 0).out;
  const char *manual = file_read("docs/options.md", NULL);
  int count = 0;
  for (const char *line = help; line; line = strchr(line + 1, '\n')) {
    if (strncmp(line, "\n  -", 4) != 0 && strncmp(line, "\n* -", 4) != 0) continue;
    assert_contains(manual, text("`%.*s", (int)strcspn(line + 3, " "), line + 3));
    count++;
  }
  assert_true(count > 50);
}

static void petsc_reports_phases_and_resolved_options(void **state) {
  (void)state;
  Outcome outcome = expect_code(program_run(2, SMALL " -log_view -options_left"), 0);
  assert_int_equal(count_occurrences(outcome.out, "\nFullStage "), 1);
  assert_contains(outcome.out, "-tt_order vx,y,vy");
  assert_contains(outcome.out, "There are no unused options");

  const char *folder = temporary_path();
  expect_code(program_run_in(folder, 1, SMALL " -log_view :%s/log.txt", folder), 0);
  assert_contains(file_read(text("%s/log.txt", folder), NULL), "\nMaxwell ");
}

static void petscs_other_sources_change_nothing_and_are_named(void **state) {
  (void)state;
  const char *home = temporary_path(), *folder = temporary_path(), *options = "-degree 0\n-log_view\n";
  assert_int_equal(mkdir(home, 0700), 0);
  file_write(text("%s/.petscrc", home), options, strlen(options));
  Outcome outcome =
      shell_run(text("export HOME=%s PETSC_OPTIONS='-degree 2 -log_view'; %s " SMALL " -output_dir %s", home,
                     program_command(1), folder));
  expect_code(outcome, 0);
  assert_int_equal(count_occurrences(outcome.err, ".petscrc and PETSC_OPTIONS"), 1);
  assert_int_equal(count_occurrences(outcome.out, "FullStage"), 0);
  assert_string_equal(summary_text(folder, "degree"), "1");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_refused_deck_gives_one_message_and_writes_nothing),
      cmocka_unit_test(a_formula_that_fails_on_one_process_is_refused_by_all),
      cmocka_unit_test(the_manual_has_every_option_of_the_help),
      cmocka_unit_test(petsc_reports_phases_and_resolved_options),
      cmocka_unit_test(petscs_other_sources_change_nothing_and_are_named),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
