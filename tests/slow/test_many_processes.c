/* Runs on more processes than there are cells of space, and restarts on another split. */
#include <math.h>

#include "../support/reference.h"

#define QUIET " -snapshot_every 0 -checkpoint_every 0 "

static const int counts[] = {6, 16};

static void the_full_grid_gives_the_references(void **state) {
  (void)state;
  static const char *const decks[] = {"skew_p0", "skew_p1", "skew_p2", "skew_p3", "skew_1d1v", "skew_2d3v"};
  for (size_t d = 0; d < sizeof decks / sizeof *decks; d++)
    for (int c = 0; c < 2; c++)
      assert_reported(history_error(reference_run(counts[c], decks[d], "-solver full"), decks[d]), 1e-11,
                      "%s on %d", decks[d], counts[c]);
}

/* The largest difference in some columns, each over its largest value. */
static double difference(const char *folder, const char *truth, const char *const names[]) {
  double worst = 0;
  for (; *names; names++) {
    const Column found = history_column(folder, *names), expected = history_column(truth, *names);
    assert_int_equal(found.rows, expected.rows);
    double error = 0, largest = 0;
    for (int r = 0; r < found.rows; r++) {
      assert_true(isfinite(found.value[r]));
      error = fmax(error, fabs(found.value[r] - expected.value[r]));
      largest = fmax(largest, fabs(expected.value[r]));
    }
    worst = fmax(worst, error / largest);
  }
  return worst;
}

static const char *const skew_columns[] = {
    "particles", "particles_lost", "energy_kinetic", "energy_Ex", "energy_Ey", "energy_Bz", NULL};

/* The first half runs on 6 processes, and the second on 16. */
static void few_cells_of_space_give_what_one_process_gives(void **state) {
  (void)state;
  for (int cells = 2; cells <= 4; cells++) {
    const char *deck =
        text(REFERENCE("skew_p%d") QUIET "-solver full -cells %d,30,27 -dt 0.002 ", cells - 1, cells);
    const char *truth = expect_code(program_run(1, "%s -t_end 0.4", deck), 0).folder;
    const char *folder = expect_code(program_run(6, "%s -t_end 0.2", deck), 0).folder;
    expect_code(program_run_in(folder, 16, "%s -t_end 0.4 -restart", deck), 0);
    assert_reported(difference(folder, truth, skew_columns), 1e-11, "%d cells", cells);
  }
}

/* A coarse train is well away from the full grid, and nothing in its stage is random. */
static void the_distance_between_the_solvers_does_not_depend_on_the_split(void **state) {
  (void)state;
  const char *deck = REFERENCE("skew_p1") QUIET
      "-solver both -cells 2,30,27 -tt_tol 1e-3 -tt_method rounded -flux lax -t_end 0.1";
  const char *truth = expect_code(program_run(1, "%s", deck), 0).folder;
  const char *folder = expect_code(program_run(6, "%s", deck), 0).folder;
  assert_at_most(difference(folder, truth, (const char *[]){"f_error", "f_error_varying", NULL}), 1e-8);
}

static void a_train_in_blocks_of_space_restarts_on_other_blocks(void **state) {
  (void)state;
  const char *deck = REFERENCE("skew_2d3v") QUIET "-cells 4,8,6,5,4 -i_cells 4,8,4,4,5 -history_every 0.01";
  const char *truth = expect_code(program_run(1, "%s -solver full -t_end 0.02", deck), 0).folder;
  const char *folder = expect_code(program_run(4, "%s -solver tt -tt_tol 1e-9 -t_end 0.01", deck), 0).folder;
  expect_code(program_run_in(folder, 3, "%s -solver tt -tt_tol 1e-9 -t_end 0.02 -restart", deck), 0);
  assert_at_most(
      difference(folder, truth, (const char *[]){"energy_Ex", "energy_Ey", "energy_Ez", "energy_Bz", NULL}),
      1e-6);
}

static void the_models_at_walls_and_between_species_do_not_depend_on_the_split(void **state) {
  (void)state;
  const char *const runs[][2] = {
      {"tests/models/deep_sheath.opts -let_L 40 -cells 10,16", "energy_Ex"},
      {"tests/models/ion_sound.opts -axes x,y,vx,vy -degree 1 -cells 4,3,8,6 -lower 0,0,-4,-4 -upper 8,6,4,4 "
       "-f0 'exp(-vx^2 - vy^2)' -density '1 + sin(y)^2 + x/8' -ends_x absorb -potential_x -3",
       "energy_Ey"},
      {"tests/models/flow.opts -degree 1 -Ey_incoming_x '0.1*sin(9*t),0' -e_collision_rate_i 2", "energy_Ey"},
      {"inputs/gallery/emitting_sheath.opts -e_cells 5,18 -i_cells 5,8", "particles_e"}};
  for (int r = 0; r < 4; r++)
    for (const char *const *way = (const char *const[]){"rk3", "split", NULL}; *way; way++) {
      const char *deck = text("-options_file %s" QUIET "-solver full -integrator %s -dt 0.0078125 "
                              "-history_every 0.03125",
                              runs[r][0], *way);
      const char *truth = expect_code(program_run(1, "%s -t_end 0.125", deck), 0).folder;
      const char *folder = expect_code(program_run(6, "%s -t_end 0.0625", deck), 0).folder;
      expect_code(program_run_in(folder, 16, "%s -t_end 0.125 -restart", deck), 0);
      assert_reported(difference(folder, truth, (const char *[]){runs[r][1], "energy_total", NULL}), 1e-11,
                      "%.28s, %s", runs[r][0], *way);
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_full_grid_gives_the_references),
      cmocka_unit_test(few_cells_of_space_give_what_one_process_gives),
      cmocka_unit_test(the_distance_between_the_solvers_does_not_depend_on_the_split),
      cmocka_unit_test(a_train_in_blocks_of_space_restarts_on_other_blocks),
      cmocka_unit_test(the_models_at_walls_and_between_species_do_not_depend_on_the_split),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
