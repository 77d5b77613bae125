#include "../support/harness.h"

#include <math.h>

#include "../support/trial.h"
#include "base/memory.h"
#include "vlasov/thermal_moments.h"

static const char *const solvers[] = {"full", "tt", "tt -tt_layout grouped"};
enum { SOLVERS = sizeof solvers / sizeof *solvers, X = 0, Y = 1, Z = 2 };

static Trial quiet_start(const char *options, const char *solver) {
  warnings_begin();
  Trial trial = trial_start("%s -t_end 1 -charge 0 -solver %s", options, solver);
  warnings_end();
  return trial;
}

static ThermalMoments moments_of(Trial trial) {
  return thermal_moments(simulation_distribution(trial.simulation, 0, 0));
}

/* The covariance of (vx, vz) is [[1, 0.5], [0.5, 1.25]], and the drift varies in space. */
static void a_drifting_maxwellian_has_its_temperature_and_no_heat_flux(void **state) {
  (void)state;
  for (int s = 0; s < SOLVERS; s++) {
    SCRATCH_SCOPE;
    Trial trial = quiet_start("-axes z,vz,vx -cells 3,24,24 -lower 0,-8,-7 -upper 1,9,7 -mass 3 "
                              "-f0 (1+z)*exp(-vx^2/2-(vz-z-vx/2)^2/2)/(2*pi)",
                              solvers[s]);
    const Mesh *space = simulation_space(trial.simulation);
    ThermalMoments got = moments_of(trial);
    assert_true(!got.pressure[Y][Y] && !got.pressure[X][Y] && !got.heat_flux[Y]);
    for (int i = 0; i < space->points; i++) {
      double mass_density = 3 * (1 + space->position[0][i]);
      assert_near(got.pressure[X][X][i] / mass_density, 1, 1e-6);
      assert_near(got.pressure[X][Z][i] / mass_density, 0.5, 1e-6);
      assert_near(got.pressure[Z][Z][i] / mass_density, 1.25, 1e-6);
      assert_near(got.heat_flux[X][i], 0, 1e-6);
      assert_near(got.heat_flux[Z][i], 0, 1e-6);
    }
    trial_destroy(&trial);
  }
}

/* On the unit square, f = 1 + vx (1 + vy) has n = 7/4, V = (4/7, 11/21), and these central moments. */
static void the_moments_of_a_polynomial_are_exact(void **state) {
  (void)state;
  for (int s = 0; s < SOLVERS; s++) {
    SCRATCH_SCOPE;
    Trial trial =
        quiet_start("-axes x,vx,vy -cells 2,1,2 -lower 0,0,0 -upper 1,1,1 -f0 1+vx*(1+vy)", solvers[s]);
    ThermalMoments got = moments_of(trial);
    double raw[4][4], u = 4.0 / 7, w = 11.0 / 21; /* the integrals of vx^j vy^k f */
    for (int j = 0; j < 4; j++)
      for (int k = 0; k < 4; k++)
        raw[j][k] = 1.0 / (j + 1) / (k + 1) + (1.0 / (k + 1) + 1.0 / (k + 2)) / (j + 2);
    double xxx = raw[3][0] - 3 * u * raw[2][0] + 2 * u * u * u * raw[0][0];
    double xyy = raw[1][2] - 2 * w * raw[1][1] - u * raw[0][2] + 2 * u * w * w * raw[0][0];
    for (int i = 0; i < simulation_space(trial.simulation)->points; i++) {
      assert_near(got.pressure[X][Y][i], raw[1][1] - u * w * raw[0][0], 1e-13);
      assert_near(got.heat_flux[X][i], (xxx + xyy) / 2, 1e-13);
    }
    trial_destroy(&trial);
  }
}

/* f is 1 on [0, 1] and 3 on [1, 2]: V = 5/4. */
static void at_degree_0_they_are_those_of_flat_cells(void **state) {
  (void)state;
  for (int s = 0; s < SOLVERS; s++) {
    SCRATCH_SCOPE;
    Trial trial = quiet_start("-axes x,vx -cells 2,2 -degree 0 -lower 0,0 -upper 1,2 -f0 2*vx", solvers[s]);
    ThermalMoments got = moments_of(trial);
    for (int i = 0; i < simulation_space(trial.simulation)->points; i++) {
      assert_near(got.pressure[X][X][i], (pow(1.25, 3) + 2 * pow(0.25, 3) + 3 * pow(0.75, 3)) / 3, 1e-13);
      assert_near(got.heat_flux[X][i], (3 * pow(0.75, 4) - 2 * pow(0.25, 4) - pow(1.25, 4)) / 8, 1e-13);
    }
    trial_destroy(&trial);
  }
}

/* The beam is 1e7 thermal speeds fast, and half of space is empty. */
static void a_cold_fast_beam_keeps_its_digits_and_a_vacuum_has_none(void **state) {
  (void)state;
  for (int s = 0; s < SOLVERS; s++) {
    SCRATCH_SCOPE;
    Trial trial = quiet_start("-axes x,vx -cells 4,32 -lower 0,1e7-8 -upper 2,1e7+8 -dt 1e-9 "
                              "-f0 (x<1)*exp(-(vx-1e7)^2/2)/sqrt(2*pi)",
                              solvers[s]);
    const Mesh *space = simulation_space(trial.simulation);
    ThermalMoments got = moments_of(trial);
    for (int i = 0; i < space->points; i++) {
      bool beam = space->position[0][i] < 1;
      assert_near(got.pressure[X][X][i], beam, beam ? 1e-7 : 1e-12);
      assert_near(got.heat_flux[X][i], 0, beam ? 1e-7 : 1e-11);
    }
    trial_destroy(&trial);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_drifting_maxwellian_has_its_temperature_and_no_heat_flux),
      cmocka_unit_test(the_moments_of_a_polynomial_are_exact),
      cmocka_unit_test(at_degree_0_they_are_those_of_flat_cells),
      cmocka_unit_test(a_cold_fast_beam_keeps_its_digits_and_a_vacuum_has_none),
  };
  return RUN_TESTS(tests);
}
