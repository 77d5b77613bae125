/* Collisions as a user meets them: refusals, warnings, restarts and the choice of solver. */
#include "../support/runs.h"

#define GAS                                                                                                  \
  "-fields none -axes x,vx,vy -cells 8,10,10 -lower 0,-5,-5 -upper 1,5,5 -dt 1/256 -history_every 1/256 "    \
  "-snapshot_every 0 -f0 'exp(-(vx - sin(2*pi*x))^2/2 - vy^2)' -t_end 12/256 "

static void bad_input_is_refused_with_its_reason(void **state) {
  (void)state;
  expect_error(program_run(1, GAS "-collisions bgk -collision_rate -1"), 2, "cannot be negative");
  expect_error(program_run(3, GAS "-collisions bgk -collision_rate 0.9-x"), 2, "cannot be negative");
  expect_error(program_run(1, GAS "-collisions bgk -collision_rate 'sqrt(x-0.5)'"), 2, "-collision_rate");
  expect_error(program_run(1, GAS "-collisions bgk -collision_rate vx^2"), 2, "vx");
  expect_error(program_run(1, GAS "-collisions bgk -collision_rate 1 -relativistic"), 2, "not relativistic");
  expect_error(program_run(1, GAS "-collision_rate 1"), 2, "a rate needs an operator");
  expect_error(program_run(1, GAS "-collisions dougherty"), 2, "the rate is missing");
  expect_error(program_run(1, GAS "-species e,i -e_collisions bgk -collision_rate 1 -i_collision_rate 2"), 2,
               "-i_collisions");
}

static void each_species_has_its_own_collisions(void **state) {
  (void)state;
  const char *both =
      expect_code(program_run(1, GAS "-solver full -species e,i -i_collisions bgk -collision_rate 9"), 0)
          .folder;
  const char *with =
      expect_code(program_run(1, GAS "-solver full -collisions bgk -collision_rate 9"), 0).folder;
  const Column ions = history_column(both, "energy_vy_i"), electrons = history_column(both, "energy_vy_e");
  const int last = ions.rows - 1;
  assert_near(ions.value[last], history_column(with, "energy_vy").value[last], 0);
  assert_near(electrons.value[last], electrons.value[0], 1e-13);
  assert_at_most(1.1 * ions.value[0], ions.value[last]);
}

static void a_grid_that_cannot_hold_the_maxwellian_gets_a_warning(void **state) {
  (void)state;
  const Outcome run = program_run(1, GAS "-collisions bgk -collision_rate 1 -cells 8,10,2");
  assert_int_equal(count_occurrences(expect_code(run, 0).err, "cannot hold their Maxwellian"), 1);
}

/* After an odd number of steps, rare collisions are in the middle of a pair. */
static void a_restart_repeats_the_unbroken_run(void **state) {
  (void)state;
  const char *variants[] = {"-solver tt -collisions dougherty -collision_rate 0.5",
                            "-solver tt -collisions bgk -collision_rate 50 -tt_check"};
  for (int v = 0; v < 2; v++) {
    const char *whole = expect_code(program_run(1, GAS "%s", variants[v]), 0).folder;
    const char *broken = expect_code(program_run(1, GAS "%s -t_end 5/256", variants[v]), 0).folder;
    expect_code(program_run_in(broken, 1, GAS "%s -restart", variants[v]), 0);
    expect_same_tables(whole, broken);
  }
}

static void the_automatic_solver_moves_a_colliding_species_in_mid_run(void **state) {
  (void)state;
  const char *run = GAS "-cells 16,24,24 -dt 0.002 -t_end 0.1 -collisions bgk -collision_rate 20";
  const char *moved = expect_code(program_run(1, "%s", run), 0).folder;
  const Column got = history_column(moved, "energy_vy");
  const Column full =
      history_column(expect_code(program_run(1, "%s -solver full", run), 0).folder, "energy_vy");
  assert_true(summary_number(moved, "full_grid_since") > 0);
  for (int i = 0; i < full.rows; i++) assert_near(got.value[i], full.value[i], 1e-5);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(bad_input_is_refused_with_its_reason),
      cmocka_unit_test(each_species_has_its_own_collisions),
      cmocka_unit_test(a_grid_that_cannot_hold_the_maxwellian_gets_a_warning),
      cmocka_unit_test(a_restart_repeats_the_unbroken_run),
      cmocka_unit_test(the_automatic_solver_moves_a_colliding_species_in_mid_run),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
