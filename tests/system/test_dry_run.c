/* -dry_run, and a start that takes long. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "../support/runs.h"

#define LANDAU "-options_file inputs/landau.opts "
/* A start of high rank, whose full grid is 4.4 TB. */
#define HUGE_START                                                                                           \
  "-axes x,y,vx,vy -cells 1024,1024,256,128 -lower 0,0,-6,-6 -upper 2*pi,2*pi,6,6 -t_end 1 -return_current " \
  "-f0 'exp(-((vx-sin(x)*cos(y))^2+(vy-sin(y))^2)/2)' "

static double number_after(const char *out, const char *words) {
  assert_contains(out, words);
  return strtod(strstr(out, words) + strlen(words), NULL);
}

static void a_size_is_refused_only_after_the_step_and_the_nodes(void **state) {
  (void)state;
  const Outcome train = expect_code(program_run(1, HUGE_START "-dry_run"), 0);
  const Outcome full = program_run(1, HUGE_START "-dry_run -solver full");
  expect_error(full, 2, "of memory");
  for (int solver = 0; solver < 2; solver++) {
    const char *out = solver ? full.out : train.out;
    assert_near(number_after(out, "dt = "), 0.9 / 3 / (2 * 6 * 1024 / 6.283185), 1e-6);
    assert_contains(out, "set by the flow");
  }
  assert_near(number_after(train.out, "the full grid needs "), number_after(full.out, "nodes "), 5);
  assert_at_most(2, number_after(full.out, "nodes "));
}

static void the_count_of_steps_allows_for_the_short_first_ones_of_a_reservoir(void **state) {
  (void)state;
  const char *run = LANDAU "-cells 8,8,8 -ends_y reservoir -t_end 20 -snapshot_every 0 ";
  const double foreseen = number_after(expect_code(program_run(1, "%s -dry_run", run), 0).out, "about ");
  assert_near(foreseen / summary_number(expect_code(program_run(1, "%s", run), 0).folder, "steps"), 1, 0.2);
}

static void a_long_start_shows_progress_and_stops_on_a_signal(void **state) {
  (void)state;
  const Child child = program_start_in(temporary_path(), 1, HUGE_START "-cells 128,128,256,128");
  shell_run(text("until grep -q 'finding a train' %s; do sleep 0.1; done", child.out_path));
  kill(child.pid, SIGTERM);
  const Outcome outcome = expect_code(child_wait(child), 75);
  assert_contains(outcome.err, "nothing was written");
  assert_false(file_exists(outcome.folder));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_size_is_refused_only_after_the_step_and_the_nodes),
      cmocka_unit_test(the_count_of_steps_allows_for_the_short_first_ones_of_a_reservoir),
      cmocka_unit_test(a_long_start_shows_progress_and_stops_on_a_signal),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
