/* The long reference histories, every kind of train, every published reversal error, and every shipped deck.
 */
#include <glob.h>

#include "../support/reference.h"

static void the_full_grid_gives_the_long_histories(void **state) {
  (void)state;
  const struct {
    const char *name;
    double tolerance; /* round-off grows in the unstable runs */
  } decks[] = {
      {"landau_32x64x64", 1e-11}, {"two_stream_32x64x64", 1e-6}, {"streaming_weibel_32x64x64", 1e-6}};
  for (size_t d = 0; d < sizeof decks / sizeof *decks; d++)
    assert_reported(history_error(reference_run(1, decks[d].name, "-solver full"), decks[d].name),
                    decks[d].tolerance, "%s", decks[d].name);
}

static void the_train_follows_the_two_stream_instability_row_by_row(void **state) {
  (void)state;
  const char *const decks[] = {"two_stream_32x64x64", "two_stream_32x256x256"};
  for (int d = 0; d < 2; d++) {
    const char *folder = reference_run(1, decks[d], "-tt_moments 7 -tt_tol 1e-6");
    assert_reported(history_row_error(folder, decks[d], "energy_Ey", 10), 0.02, "%s", decks[d]);
  }
}

static void the_train_gives_the_costly_skew_histories_on_one_and_three_processes(void **state) {
  (void)state;
  const char *const decks[] = {"skew_p2", "skew_p3", "skew_2d3v"};
  for (int d = 0; d < 3; d++)
    for (int n = 1; n <= 3; n += 2) assert_skew_history(decks[d], n, "");
}

static void all_layouts_orders_and_methods_give_a_skew_history(void **state) {
  (void)state;
  const char *const layouts[] = {"fused", "interleaved", "grouped"}, *const methods[] = {"projected",
                                                                                         "rounded"};
  const char *const orders[] = {"y,vx,vy", "y,vy,vx", "vx,y,vy", "vx,vy,y", "vy,y,vx", "vy,vx,y"};
  for (int i = 0; i < 3 * 2 * 6; i++) {
    const char *options =
        text("-tt_layout %s -tt_method %s -tt_order %s", layouts[i / 12], methods[i / 6 % 2], orders[i % 6]);
    for (int n = 1; n <= 3; n += 2) assert_skew_history("skew_p1", n, options);
  }
}

static void time_reversal_gives_the_published_errors_on_the_finer_grids(void **state) {
  (void)state;
  const int cells[] = {40, 50, 60, 80, 120, 160};
  for (size_t i = 0; i < sizeof cells / sizeof *cells; i++) assert_reversal_errors(cells[i]);
}

static void every_shipped_deck_agrees_with_theory(void **state) {
  (void)state;
  glob_t decks;
  assert_int_equal(glob("inputs/*.opts", 0, NULL, &decks), 0);
  for (size_t d = 0; d < decks.gl_pathc; d++) {
    const char *command =
        text("tools/ttdg-tools theory $(basename %s .opts) -o '%s'", decks.gl_pathv[d], temporary_path());
    print_message("%s", expect_code(shell_run(command), 0).out);
  }
  globfree(&decks);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_full_grid_gives_the_long_histories),
      cmocka_unit_test(the_train_follows_the_two_stream_instability_row_by_row),
      cmocka_unit_test(the_train_gives_the_costly_skew_histories_on_one_and_three_processes),
      cmocka_unit_test(all_layouts_orders_and_methods_give_a_skew_history),
      cmocka_unit_test(time_reversal_gives_the_published_errors_on_the_finer_grids),
      cmocka_unit_test(every_shipped_deck_agrees_with_theory),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
