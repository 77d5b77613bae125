/* A program that has set a locale, and then calls the library. Turkish has a decimal comma, and its small I
 * is not i. This test is that program itself, so it starts MPI. */
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "../support/client.h"

#define OPTIONS "-t_end 0.05 -dt 1.25e-2 -Bz0 0.25*SIN(y+PI/1.5) -history_every 0.01 "

static void speak_turkish(void) {
  static const char *locales;
  if (!locales) {
    locales = temporary_path();
    expect_code(shell_run(text("mkdir %s && localedef -i tr_TR -f ISO-8859-9 %s/tr_TR", locales, locales)),
                0);
  }
  setenv("LOCPATH", locales, 1);
  assert_non_null(setlocale(LC_ALL, "tr_TR"));
  assert_string_equal(text("%g", 0.5), "0,5");
}

static int speak_c(void **state) {
  (void)state;
  return !setlocale(LC_ALL, "C");
}

static void a_run_reads_and_writes_the_same_in_any_locale(void **state) {
  const char *plain = temporary_path(), *folder = temporary_path();
  assert_int_equal(client_run(plain, OPTIONS), TTDG_OK);

  speak_turkish();
  TtdgRun *run = NULL;
  assert_int_equal(client_create(&world, folder, OPTIONS, &run), TTDG_OK);
  assert_int_equal(ttdg_advance(run, 0.02), TTDG_OK);
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);
  assert_contains(file_read(text("%s/summary.json", folder), NULL), "at t = 0.025");
  assert_int_equal(client_run(folder, OPTIONS "-restart"), TTDG_OK);
  assert_string_equal(text("%g", 0.5), "0,5"); /* the caller keeps its locale */

  speak_c(state);
  expect_same_tables(folder, plain);
  assert_near(summary_number(folder, "time"), 0.05, 1e-15);
  assert_string_equal(summary_text(folder, "dt"), summary_text(plain, "dt"));
}

/* The checkpoint holds the grid as text, which a restart compares with its own. */
static void a_checkpoint_continues_in_another_locale(void **state) {
  (void)state;
  const char *folder = temporary_path();
  assert_int_equal(client_run(folder, "-t_end 1/100"), TTDG_OK);
  speak_turkish();
  assert_int_equal(client_run(folder, "-t_end 2/100 -restart"), TTDG_OK);
}

static void numbers_are_checked_and_quoted_with_a_point(void **state) {
  (void)state;
  speak_turkish();
  assert_int_equal(client_run(temporary_path(), "-Bz0 1.5e999"), TTDG_REFUSED);
  assert_contains(ttdg_message(), "overflows");
  assert_int_equal(client_run(temporary_path(), "-wall_limit 1e-9"), TTDG_STOPPED);
  assert_contains(ttdg_message(), "at t = 0.01,");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(a_run_reads_and_writes_the_same_in_any_locale, speak_c),
      cmocka_unit_test_teardown(a_checkpoint_continues_in_another_locale, speak_c),
      cmocka_unit_test_teardown(numbers_are_checked_and_quoted_with_a_point, speak_c),
  };
  return RUN_TESTS(tests);
}
