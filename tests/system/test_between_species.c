/* Collisions between species, rates that read the plasma, and the Krook term. */
#include <math.h>

#include "../support/histories.h"

#define SLIP NO_FILES "-options_file tests/models/slip.opts "

/* Of slip.opts: ions of twice the electrons' density, and two velocity axes. */
enum { U_E, U_I, T_E, T_I, MOMENTS };

static void pair_rates(double mass, bool coulomb, const double y[MOMENTS], double rate[MOMENTS]) {
  const double nu = coulomb ? 2 * pow(y[T_E], -1.5) : 1, reverse = nu / (2 * mass), slip = y[U_E] - y[U_I];
  rate[U_E] = -nu * slip;
  rate[U_I] = reverse * slip;
  rate[T_E] = 2 * nu / (1 + mass) * (y[T_I] - y[T_E] + mass * slip * slip / 2);
  rate[T_I] = 2 * reverse * mass / (1 + mass) * (y[T_E] - y[T_I] + slip * slip / 2);
}

/* By the midpoint rule, in steps far shorter than the solver's. */
static void solve_pair(double mass, bool coulomb, double time, double y[MOMENTS]) {
  enum { STEPS = 200000 };
  for (int step = 0; step < STEPS; step++) {
    double rate[MOMENTS], middle[MOMENTS];
    pair_rates(mass, coulomb, y, rate);
    for (int k = 0; k < MOMENTS; k++) middle[k] = y[k] + time / STEPS / 2 * rate[k];
    pair_rates(mass, coulomb, middle, rate);
    for (int k = 0; k < MOMENTS; k++) y[k] += time / STEPS * rate[k];
  }
}

static void moments_in(const char *folder, double mass, int row, double y[MOMENTS]) {
  for (int s = 0; s < 2; s++) {
    const double m = s ? mass : 1, n = history_column(folder, text("particles_%c", "ei"[s])).value[row];
    y[U_E + s] = history_column(folder, text("momentum_x_%c", "ei"[s])).value[row] / (m * n);
    y[T_E + s] = history_column(folder, text("energy_kinetic_%c", "ei"[s])).value[row] / n -
                 m * y[U_E + s] * y[U_E + s] / 2;
  }
}

/* Each moment's error, over its change. */
static void expect_pair_follows_theory(const char *folder, double mass, bool coulomb, double bound) {
  const Column time = history_column(folder, "time");
  double first[MOMENTS], last[MOMENTS], theory[MOMENTS];
  moments_in(folder, mass, 0, first);
  moments_in(folder, mass, 0, theory);
  moments_in(folder, mass, time.rows - 1, last);
  solve_pair(mass, coulomb, time.value[time.rows - 1], theory);
  for (int k = 0; k < MOMENTS; k++)
    assert_at_most(fabs((last[k] - theory[k]) / (theory[k] - first[k])), bound);
}

static void drifts_and_temperatures_relax_as_in_theory(void **state) {
  (void)state;
  const double masses[] = {1, 25, 1836};
  for (int m = 0; m < 3; m++)
    expect_pair_follows_theory(
        run_quietly(1, SLIP "-let_M %g -dt 0.05 -t_end 1 -integrator split", masses[m]), masses[m], false,
        1e-4);
  expect_pair_follows_theory(run_quietly(1, SLIP "-t_end 0.3 %s", ways[1]), 1836, false, 1e-4);
  /* The temperatures meet 1836 times more slowly than the drifts. */
  expect_pair_follows_theory(run_quietly(1, SLIP "-dt 20 -t_end 600 -integrator split2"), 1836, false, 1e-4);
}

static void a_coulomb_rate_follows_the_temperature(void **state) {
  (void)state;
  expect_pair_follows_theory(
      run_quietly(
          1, SLIP
          "-let_M 25 -e_collision_rate_i 'density_i/temperature_e^1.5' -dt 0.05 -t_end 1 -integrator split"),
      25, true, 2e-4);
}

/* Nothing but collisions may touch the ends of velocity, so there is no force. */
#define MIXTURE                                                                                              \
  NO_FILES "-species a,b,c -axes x,vx -cells 4,24 -degree 1 -lower 0,-8 -upper 6,8 -fields none -b_mass 3 "  \
           "-c_mass 400 "                                                                                    \
           "-c_lower 0,-0.6 -c_upper 6,0.6 -let_w 'sin(pi*x/3)' -a_f0 'exp(-(vx - 1 - w/3)^2/2) * (1 + "     \
           "w/2)' -b_f0 'exp(-(vx + 1)^2)' "                                                                 \
           "-c_f0 'exp(-100*vx^2) * (10 - 3*w)' -a_collision_rate_b nu -a_collision_rate_c 'nu*density_c' "  \
           "-b_collision_rate_c nu "                                                                         \
           "-a_collisions bgk -b_collisions dougherty -collision_rate 'nu*density/temperature' "

static double momentum_change(const char *folder) {
  double change = 0;
  for (const char *s = "abc"; *s; s++)
    change += history_last(folder, text("momentum_x_%c", *s)) -
              history_column(folder, text("momentum_x_%c", *s)).value[0];
  return fabs(change) / history_peak(folder, "momentum_x_a");
}

static void a_mixture_keeps_its_totals_at_any_rate(void **state) {
  (void)state;
  const char *runs[] = {"-let_nu 0.3 -solver full -t_end 50", "-let_nu 1e9 -solver full -t_end 5",
                        "-let_nu 1e-3 -solver full -t_end 5", "-let_nu 30 -solver tt -t_end 1",
                        "-let_nu 1e4 -integrator split -t_end 5"};
  for (int r = 0; r < 5; r++) {
    const char *folder = run_quietly(1, MIXTURE "-dt 0.05 %s", runs[r]);
    assert_at_most(momentum_change(folder), 1e-11);
    assert_at_most(history_change(folder, "energy_total"), 1e-11);
    assert_at_most(history_change(folder, "particles_c"), 1e-11);
  }
}

static void solvers_processes_and_restarts_agree(void **state) {
  (void)state;
  const char *options = MIXTURE "-let_nu 2 -dt 0.03125 -history_every 0.125 ";
  const char *full =
      text("%s/history.csv", expect_exact_restart(1, text("%s -solver full", options), 0.125, 0.25));
  assert_at_most(history_distance(run_quietly(5, "%s -solver full -t_end 0.25", options), full, "f_l2_c", 1),
                 1e-12);
  const char *train = run_quietly(2, "%s -solver tt -tt_tol 1e-10 -t_end 0.25", options);
  for (const char *s = "abc"; *s; s++)
    assert_at_most(history_distance(train, full, text("f_l2_%c", *s), 1), 1e-8);
  expect_exact_restart(
      1, MIXTURE "-let_nu 1e-3 -a_collisions dougherty -dt 0.03125 -history_every 0.03125 -solver tt",
      0.09375, 0.25);
}

/* With friction, a uniform plasma oscillates as E'' + nu E' + E = 0. */
static void friction_damps_the_current_that_drives_the_field(void **state) {
  (void)state;
  for (int w = 0; w < 3; w += 2) {
    const char *folder =
        run_quietly(1,
                    NO_FILES "-species e,i -axes x,vx -degree 2 -cells 1,16 -e_lower 0,-7 -e_upper 1,7 "
                             "-i_lower 0,-7e-3 -i_upper 1,7e-3 "
                             "-e_charge -1 -i_mass 1e6 -e_f0 'exp(-vx^2/2)' -i_f0 'exp(-1e6*vx^2/2)' "
                             "-density 1 -Ex0 0.01 -e_collision_rate_i 1 -dt 0.02 -t_end 1 %s",
                    ways[w]);
    const double frequency = sqrt(0.75),
                 e = 0.01 * exp(-0.5) * (cos(frequency) + sin(frequency) / (2 * frequency));
    assert_near(history_last(folder, "energy_Ex") / (e * e / 2), 1, 3e-4);
  }
}

/* A uniform force gives u' = a - rate u. With the rate 2 t and the force 2 t, u = 1 - exp(-t^2). */
static void a_krook_term_keeps_the_particles_and_restores_the_shape(void **state) {
  (void)state;
  for (int w = 0; w < WAYS; w++) {
    const char *folder =
        run_quietly(1,
                    NO_FILES "-axes x,vx -degree 2 -cells 2,24 -lower 0,-8 -upper 4,10 -fields none -f0 "
                             "'exp(-vx^2/2)' -density 3 -acceleration_x 2*t -krook_rate 2*t -t_end 1 %s",
                    ways[w]);
    assert_near(history_last(folder, "momentum_x") / 12, 1 - exp(-1), 1e-4);
    assert_at_most(particle_imbalance(folder, ""), 1e-13);
  }
}

static void bad_rates_are_refused(void **state) {
  (void)state;
  const char *bad[][2] = {
      {"-e_collision_rate_i -1", "cannot be negative"},
      {"-e_collision_rate_i 'density_e - 2'", "density = 1: a rate of collisions cannot be negative"},
      {"-e_collision_rate_i density", "could be that of either species"},
      {"-e_collision_rate_i density_p", "names no species"},
      {"-e_collision_rate_p 1", "not two of -species"},
      {"-e_collision_rate_e 1", "two different species"},
      {"-e_collision_rate_i 1 -i_collision_rate_e 1", "has its rate already"},
      {"-e_relativistic", "not relativistic"},
      {"-krook_rate x-0.5", "cannot be negative"},
      {"-krook_rate temperature", "only a rate of collisions"}};
  for (int b = 0; b < 10; b++) expect_error(program_run(1, SLIP "%s", bad[b][0]), 2, bad[b][1]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(drifts_and_temperatures_relax_as_in_theory),
      cmocka_unit_test(a_coulomb_rate_follows_the_temperature),
      cmocka_unit_test(a_mixture_keeps_its_totals_at_any_rate),
      cmocka_unit_test(solvers_processes_and_restarts_agree),
      cmocka_unit_test(friction_damps_the_current_that_drives_the_field),
      cmocka_unit_test(a_krook_term_keeps_the_particles_and_restores_the_shape),
      cmocka_unit_test(bad_rates_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
