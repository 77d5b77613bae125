/* Walls, field ends and sources against references and exact results, for both solvers on 1 and 3 processes.
 */
#include <math.h>

#include "../support/histories.h"

static void for_every_solver(void (*check)(int processes, const char *solver)) {
  for (int processes = 1; processes <= 3; processes += 2) {
    check(processes, "tt");
    check(processes, "full");
  }
}

static void expect_within(const char *what, int processes, const char *solver, double error, double bound) {
  print_message("%s, %s on %d: %.2g\n", what, solver, processes, error);
  assert_at_most(error, bound);
}

static void check_sheath(int processes, const char *solver) {
  const char *folder = run_quietly(processes, "-options_file tests/reference/sheath.opts -solver %s", solver);
  const char *columns[] = {"particles_e", "particles_i", "energy_Ex"};
  for (int c = 0; c < 3; c++)
    expect_within(columns[c], processes, solver,
                  history_distance(folder, "tests/reference/sheath.csv", columns[c], 1), 0.005);
  expect_within("balance", processes, solver,
                fmax(particle_imbalance(folder, "_e"), particle_imbalance(folder, "_i")), 1e-11);
}

static void the_sheath_matches_its_reference(void **state) {
  (void)state;
  for_every_solver(check_sheath);
}

/* The largest distance of the field energy from half that of the periodic run. */
static double mirror_error(int processes, const char *options, int cells) {
  const char *wave = "-axes x,vx -lower 0,-6 -dt 0.01 -t_end 4 -history_every 0.2 -f0 "
                     "'(1+0.1*cos(x/2))*exp(-vx^2/2)/sqrt(2*pi)'";
  const char *whole =
      run_quietly(1, "%s %s -upper 4*pi,6 -cells %d,24 -solver full", wave, options, 2 * cells);
  const char *half =
      run_quietly(processes, "%s %s -upper 2*pi,6 -cells %d,24 -ends_x reflect -field_ends_x mirror", wave,
                  options, cells);
  return history_distance(half, text("%s/history.csv", whole), "energy_Ex", 0.5);
}

/* Light's alternating flux is not its own mirror image, so with B the two runs agree only as they converge.
 */
static double magnetic_mirror_error(int processes, const char *solver, int cells) {
  const char *wave = "-axes x,vx,vy -lower 0,-1,-1 -dt 0.02 -t_end 4 -history_every 0.2 -Bz0 '0.01*sin(x)' "
                     "-f0 'exp(-(vx^2/0.04+vy^2/0.05)/2)/(2*pi*sqrt(0.002))'";
  const char *whole = run_quietly(1, "%s -upper 2*pi,1,1 -cells %d,12,12 -solver full", wave, 2 * cells);
  const char *half = run_quietly(
      processes, "%s -upper pi,1,1 -cells %d,12,12 -ends_x reflect -field_ends_x mirror -solver %s", wave,
      cells, solver);
  return history_distance(half, text("%s/history.csv", whole), "energy_Bz", 0.5);
}

static void check_mirror(int processes, const char *solver) {
  const double bound = *solver == 'f' ? 1e-10 : 1e-3;
  expect_within("mirror, Maxwell", processes, solver,
                mirror_error(processes, text("-Ex0 '0.2*sin(x/2)' -solver %s", solver), 8), bound);
  expect_within("mirror, Poisson", processes, solver,
                mirror_error(processes, text("-fields poisson -solver %s", solver), 8), bound);
  double coarse = magnetic_mirror_error(processes, solver, 4);
  expect_within("mirror, with B", processes, solver, coarse, 0.01);
  expect_within("the same on twice the cells", processes, solver, magnetic_mirror_error(processes, solver, 8),
                coarse / 4);
}

static void half_a_wavelength_between_mirrors_is_half_the_periodic_run(void **state) {
  (void)state;
  for_every_solver(check_mirror);
}

/* For a Maxwellian, the integral of f0(v) max(0, L - |v| t). */
static void check_slab(int processes, const char *solver) {
  const double length = 10;
  const char *folder =
      run_quietly(processes,
                  "-fields none -axes x,vx -cells 32,48 -lower 0,-6 -upper 10,6 -ends_x absorb "
                  "-f0 'exp(-vx^2/2)/sqrt(2*pi)' -t_end 10 -solver %s",
                  solver);
  Column time = history_column(folder, "time"), particles = history_column(folder, "particles");
  double error = 0;
  for (int i = 1; i < time.rows; i++) {
    double t = time.value[i], v = length / t;
    double left = length * erf(v / sqrt(2)) - t * sqrt(2 / M_PI) * (1 - exp(-v * v / 2));
    error = fmax(error, fabs(particles.value[i] / left - 1));
  }
  expect_within("slab", processes, solver, error, 1e-3);
  assert_at_most(particle_imbalance(folder, ""), 1e-11);
}

static void a_slab_empties_as_free_particles_do(void **state) {
  (void)state;
  for_every_solver(check_slab);
}

/* The pulse leaves at about t = 10, and what is reflected leaves through the other end at about t = 30. The
 * little that stays is the part of the start that the grid cannot carry. */
static void check_open_end(int processes, const char *solver) {
  for (int direction = -1; direction <= 1; direction += 2) {
    const char *folder = run_quietly(
        processes,
        "-axes x,vx,vy -cells 64,2,2 -lower -10,-1,-1 -upper 10,1,1 -f0 0 -ends_x absorb "
        "-field_ends_x open -Ey0 '1e-3*exp(-x^2/4)*cos(2*x)' -Bz0 '%de-3*exp(-x^2/4)*cos(2*x)' -t_end 40 "
        "-history_every 20 -solver %s",
        direction, solver);
    const double *energy = history_column(folder, "energy_total").value;
    expect_within("left behind", processes, solver, energy[1] / energy[0], 1e-3);
    expect_within("reflected", processes, solver, fabs(energy[1] - energy[2]) / energy[0], 1e-3);
  }
}

static void an_open_end_reflects_next_to_nothing(void **state) {
  (void)state;
  for_every_solver(check_open_end);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_sheath_matches_its_reference),
      cmocka_unit_test(half_a_wavelength_between_mirrors_is_half_the_periodic_run),
      cmocka_unit_test(a_slab_empties_as_free_particles_do),
      cmocka_unit_test(an_open_end_reflects_next_to_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
