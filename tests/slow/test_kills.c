#include "../support/runs.h"

static void the_train_survives_fifty_kills_on_two_processes(void **state) {
  (void)state;
  expect_survives_kills(50, 2, "tt");
}

static void the_full_grid_survives_fifty_kills_on_three_processes(void **state) {
  (void)state;
  expect_survives_kills(50, 3, "full");
}

static void both_solvers_survive_fifty_kills_on_one_process(void **state) {
  (void)state;
  expect_survives_kills(50, 1, "both");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_train_survives_fifty_kills_on_two_processes),
                                     cmocka_unit_test(the_full_grid_survives_fifty_kills_on_three_processes),
                                     cmocka_unit_test(both_solvers_survive_fifty_kills_on_one_process)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
