/* Both solvers against histories from solvers that were written independently. */
#include "../support/reference.h"

static const char *const skew_decks[] = {"skew_p0", "skew_p1",   "skew_p2",
                                         "skew_p3", "skew_1d1v", "skew_2d3v"};

static void the_full_grid_gives_the_skew_histories_to_round_off(void **state) {
  (void)state;
  for (size_t d = 0; d < sizeof skew_decks / sizeof *skew_decks; d++)
    assert_at_most(reference_error(skew_decks[d], "-solver full"), 1e-11);
}

/* tests/system and tests/slow take the train through the other decks, orders and layouts. */
static void the_train_gives_the_skew_histories_to_its_tolerance(void **state) {
  (void)state;
  assert_at_most(reference_error("skew_p0", "-tt_tol 1e-10"), 1e-6);
  assert_at_most(reference_error("skew_1d1v", "-tt_tol 1e-10"), 1e-6);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_full_grid_gives_the_skew_histories_to_round_off),
      cmocka_unit_test(the_train_gives_the_skew_histories_to_its_tolerance),
  };
  return RUN_TESTS(tests);
}
