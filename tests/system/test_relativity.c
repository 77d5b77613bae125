/* -relativistic as a user meets it: single beams in applied fields, the step, the limit of a fast light, and
 * what goes with the option. tests/slow/test_relativistic_beams.c has the instabilities. */
#include <math.h>

#include "../support/runs.h"

static const char *const solvers[] = {"full", "tt"};

/* A beam with u = 4 and c = 2, so gamma = sqrt(5), in a box that holds a sixth of its circle. */
#define BEAM                                                                                                 \
  "-axes x,vx,vy -cells 1,20,28 -degree 2 -integrator rk3 -lower 0,1.6,-3.8 -upper 1,4.8,0.7 -light_speed "  \
  "2 "                                                                                                       \
  "-relativistic -mass 3 -charge 1.5 -f0 'exp(-((vx-4)^2+vy^2)/0.02)/(0.02*pi)' -snapshot_every 0 "

static double last(const char *folder, const char *name) {
  Column column = history_column(folder, name);
  return column.value[column.rows - 1];
}

static void a_cold_beam_gyrates_with_the_period_2_pi_gamma_m_over_q_b(void **state) {
  (void)state;
  for (int s = 0; s < 2; s++) {
    Outcome run =
        expect_code(program_run(1, BEAM "-fields none -Bz_external 2 -t_end 1.7 -solver %s", solvers[s]), 0);
    assert_contains(run.out, "-flux split");
    double angle = atan2(-last(run.folder, "momentum_y"), last(run.folder, "momentum_x"));
    double error = (1.7 / angle) / (sqrt(5) * 3 / (1.5 * 2)) - 1;
    print_message("%s: the period is off by %.2e\n", solvers[s], error);
    assert_near(error, 0, 5e-3);
    assert_near(history_column(run.folder, "momentum_x").value[0], 3 * 4, 1e-4);
    assert_near(last(run.folder, "energy_kinetic") / (3 * 4 * (sqrt(5) - 1)), 1, 2e-3);
  }
}

static void the_step_follows_speeds_below_c_and_the_slower_plasma_frequency(void **state) {
  (void)state;
  const char *fast = "-axes x,vx -cells 10,16 -lower 0,92 -upper 1,108 -relativistic -t_end 1 -cfl 1 "
                     "-f0 'exp(-(vx-100)^2/2)/sqrt(2*pi)' -fields poisson -snapshot_every 0";
  const char *folder = expect_code(program_run(1, "%s", fast), 0).folder;
  assert_near(history_column(folder, "dt").value[0], 0.1 / 3, 2e-3);
  assert_near(history_column(folder, "plasma_frequency").value[0], 0.1, 1e-4);
}

static void with_a_fast_light_the_history_is_the_plain_one(void **state) {
  (void)state;
  const char *deck =
      "-axes x,vx,vy -cells 12,24,12 -lower 0,-6,-6 -upper 4*pi,6,6 -fields poisson -light_speed 1e4 "
      "-f0 'exp(-((vx-0.5)^2+vy^2)/2)/(2*pi)*(1+0.1*cos(x/2))' -t_end 2 -dt 0.04 -snapshot_every 0";
  const char *const columns[] = {"particles", "momentum_x", "energy_kinetic",
                                 "energy_Ex", "f_l2",       "plasma_frequency"};
  for (int s = 0; s < 2; s++) {
    const char *plain = expect_code(program_run(1, "%s -solver %s", deck, solvers[s]), 0).folder;
    const char *other =
        expect_code(program_run(1, "%s -solver %s -relativistic", deck, solvers[s]), 0).folder;
    double worst = 0;
    for (size_t c = 0; c < sizeof columns / sizeof *columns; c++) {
      Column wanted = history_column(plain, columns[c]), got = history_column(other, columns[c]);
      for (int row = 0; row < wanted.rows; row++)
        worst = fmax(worst, fabs(got.value[row] - wanted.value[row]) / wanted.value[0]);
    }
    print_message("%s: the histories differ by %.2e\n", solvers[s], worst);
    assert_at_most(worst, 1e-6);
  }
}

#define MIXED SMALL_RUN "-species e,i -e_relativistic -i_mass 4 -flux lax -t_end 0.05 "

static void a_restart_is_exact_and_keeps_each_species_as_it_was(void **state) {
  (void)state;
  const char *whole = expect_code(program_run(1, MIXED "-solver both"), 0).folder;
  const char *part = expect_code(program_run(1, MIXED "-solver both -wall_limit 1e-9"), 75).folder;
  expect_error(program_run_in(part, 1, MIXED "-solver both -restart -i_relativistic"), 2,
               "-i_relativistic false");
  expect_code(program_run_in(part, 1, MIXED "-solver both -restart"), 0);
  expect_same_tables(whole, part);
  expect_error(program_run(1, MIXED "-e_relativistic false -start_from %s/snapshots/*.h5", whole), 2,
               "with -e_relativistic");
}

static void what_cannot_be_relativistic_is_refused(void **state) {
  (void)state;
  expect_error(program_run(1, MIXED "-flux upwind"), 2, "give -flux split or -flux lax");
  expect_error(program_run(1, MIXED "-collisions bgk -collision_rate 1"), 2, "not relativistic");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_cold_beam_gyrates_with_the_period_2_pi_gamma_m_over_q_b),
      cmocka_unit_test(the_step_follows_speeds_below_c_and_the_slower_plasma_frequency),
      cmocka_unit_test(with_a_fast_light_the_history_is_the_plain_one),
      cmocka_unit_test(a_restart_is_exact_and_keeps_each_species_as_it_was),
      cmocka_unit_test(what_cannot_be_relativistic_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
