/* Particles too few to make a field of their own, in applied fields, against their exact motion. */
#include <math.h>

#include "../support/trial.h"

#define CLOUD_1V "-solver full -axes x,vx -cells 1,32 -lower 0,-8 -upper 100,8 -f0 1e-12*exp(-vx^2/2) "
#define CLOUD_2V                                                                                             \
  "-axes y,vx,vy -cells 1,16,16 -lower 0,-4,-4 -upper 100,4,4 -f0 1e-12*exp(-2*(vx-0.5)^2-2*vy^2) "

static double mean_velocity(Trial trial, const char *momentum) {
  return trial_value(trial, momentum) / trial_value(trial, "particles") /
         trial.settings->problem.species[0].mass;
}

static void crossed_fields_give_gyration_about_the_drift(void **state) {
  (void)state;
  const char *const methods[] = {"-solver full", "-solver full -integrator rk3", "-solver tt"};
  for (int m = 0; m < 3; m++) {
    Trial trial =
        trial_start(CLOUD_2V "-charge -1 -mass 2 -Bz_external 3 -Ey_external 0.6 -t_end 0.5 %s", methods[m]);
    double drift = 0.6 / 3, phase = 1.5 * 0.5, radius = mean_velocity(trial, "momentum_x") - drift;
    assert_ok(trial_finish(trial));
    assert_near(mean_velocity(trial, "momentum_x"), drift + radius * cos(phase), 1e-4);
    assert_near(mean_velocity(trial, "momentum_y"), radius * sin(phase), 1e-4);
    assert_at_most(trial_value(trial, "energy_Bz") + trial_value(trial, "energy_Ey"), 1e-20);
    trial_destroy(&trial);
  }
}

static void the_automatic_step_follows_fields_that_vary_in_time(void **state) {
  (void)state;
  const struct {
    const char *field;
    double impulse; /* its integral from 0 to 2 */
  } cases[] = {{"t^2/4", 2. / 3},
               {"0.01*sin(20*t)", 0.01 * (1 - cos(40)) / 20},
               {"20*exp(-((t-1)/0.03)^2)", 20 * 0.03 * sqrt(M_PI)},
               {"30*(t>1.98)", 0.6},
               {"sqrt(2-t)/2", sqrt(8) / 3}};
  const char *const integrators[] = {"scheme1", "rk3"};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++)
    for (int i = 0; i < 2; i++) {
      Trial trial =
          trial_run(CLOUD_1V "-t_end 2 -Ex_external %s -integrator %s", cases[c].field, integrators[i]);
      print_message("%s: %d steps\n", cases[c].field, (int)trial_progress(trial).step);
      assert_near(mean_velocity(trial, "momentum_x") / cases[c].impulse, 1, 5e-3);
      assert_in_range(trial_progress(trial).step, 2, 500);
      trial_destroy(&trial);
    }
}

static void a_field_that_varies_in_space_acts_where_the_particles_are(void **state) {
  (void)state;
  Trial trial =
      trial_run("-solver full -axes x,vx -cells 8,24 -lower 0,-6 -upper 2*pi,6 -degree 2 -integrator rk3 "
                "-f0 1e-12*exp(-vx^2/2)*(1+cos(x)) -Ex_external 1e-4*cos(x) -t_end 1");
  /* The density wave streams away as exp(-t^2/2). */
  assert_near(mean_velocity(trial, "momentum_x") / 1e-4, sqrt(M_PI / 8) * erf(M_SQRT1_2), 1e-4);
  trial_destroy(&trial);
}

static void the_reversal_test_retraces_applied_fields(void **state) {
  (void)state;
  Trial trial = trial_start(CLOUD_2V "-solver full -Bz_external 1+t -Ex_external t -t_end 0.5 -reverse");
  double start = mean_velocity(trial, "momentum_x");
  assert_ok(trial_finish(trial));
  assert_near(mean_velocity(trial, "momentum_x"), start, 1e-4);
  assert_near(mean_velocity(trial, "momentum_y"), 0, 1e-4);
  trial_destroy(&trial);
}

static void a_field_that_is_not_finite_ends_the_run(void **state) {
  (void)state;
  const struct {
    const char *field, *words;
    Status at_the_start;
  } cases[] = {{"sqrt(1-t)", "-Ex_external", STATUS_REFUSED},
               {"sqrt((t-0.3)*(t-0.45))", "-Ex_external", STATUS_OK},
               {"1/(0.7-t)", "too short", STATUS_OK}};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    Trial trial = trial_create(CLOUD_1V "-t_end 2 -Ex_external %s", cases[c].field);
    assert_int_equal(simulation_start(trial.simulation), cases[c].at_the_start);
    if (cases[c].at_the_start == STATUS_OK) assert_int_equal(trial_finish(trial), STATUS_FAILED);
    assert_contains(status_message(), cases[c].words);
    trial_destroy(&trial);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(crossed_fields_give_gyration_about_the_drift),
      cmocka_unit_test(the_automatic_step_follows_fields_that_vary_in_time),
      cmocka_unit_test(a_field_that_varies_in_space_acts_where_the_particles_are),
      cmocka_unit_test(the_reversal_test_retraces_applied_fields),
      cmocka_unit_test(a_field_that_is_not_finite_ends_the_run),
  };
  return RUN_TESTS(tests);
}
