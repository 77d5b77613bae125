/* -fields poisson, -fields none and -return_current, as a user meets them. */
#include <math.h>

#include "../support/histories.h"
#include "../support/runs.h"

#define WAVE                                                                                                 \
  NO_FILES                                                                                                   \
  "-axes x,vx -cells 12,24 -degree 2 -integrator rk3 -upper 4*pi,6+u -lower 0,-6+u -dt 0.01 -t_end 4 "       \
  "-f0 '(1+0.01*cos(x/2))*exp(-(vx-u)^2/2)/sqrt(2*pi)' "
#define MAGNETISED                                                                                           \
  NO_FILES "-axes x,vx,vy -cells 8,12,12 -lower 0,-6,-6 -upper 4*pi,6,6 "                                    \
           "-f0 '(1+0.01*cos(x/2))*exp(-((vx-1)^2+vy^2)/2)/(2*pi)' "

static void a_drifting_maxwellian_has_the_wave_of_a_resting_one(void **state) {
  (void)state;
  const char *resting = run_quietly(1, WAVE "-fields poisson -let_u 0 -solver full");
  const char *drifting = run_quietly(3, WAVE "-fields poisson -let_u 1.5 -solver tt");
  Column rest = history_column(resting, "Ex_mode1"), drift = history_column(drifting, "Ex_mode1");
  assert_near(rest.value[0], 0.01, 1e-6);
  for (int i = 0; i < rest.rows; i++) assert_near(drift.value[i], rest.value[i], 1e-5);
  assert_at_most(history_peak(drifting, "gauss_error"), 1e-14);
}

static void buneman_s_instability_grows_at_its_rate(void **state) {
  (void)state;
  const char *models[] = {"-fields poisson -solver tt", "-return_current -gauss_start -solver full"};
  for (int m = 0; m < 2; m++) {
    const char *folder = run_quietly(
        1,
        "-axes x,vx -species e,i -cells 12,32 -e_charge -1 -i_mass 25 -t_end 45 -history_every 0.5 "
        "-e_lower 0,0.03 -e_upper 1,0.29 -i_lower 0,-0.007 -i_upper 1,0.007 "
        "-e_f0 '(1+1e-7*cos(2*pi*x))*exp(-((vx-0.159)/0.02)^2/2)/sqrt(2*pi)/0.02' "
        "-i_f0 'exp(-(vx/0.001)^2/2)/sqrt(2*pi)/0.001' %s",
        models[m]);
    Column time = history_column(folder, "time"), mode = history_column(folder, "Ex_mode1");
    int from = mode.rows * 2 / 3, to = mode.rows - 1;
    assert_near(log(mode.value[to] / mode.value[from]) / (time.value[to] - time.value[from]), 0.1976, 0.002);
  }
}

/* The midpoint rule would have raised the energy by a third. */
static void a_plasma_oscillation_keeps_its_amplitude_at_the_longest_step(void **state) {
  (void)state;
  const char *folder = run_quietly(1, "-fields poisson -solver full -axes x,vx -cells 16,24 -lower 0,-6 "
                                      "-upper 1000,6 -f0 '(1+1e-5*cos(pi*x/500))*exp(-vx^2/2)/sqrt(2*pi)' "
                                      "-t_end 100 -history_every 0.1");
  assert_at_most(0.2, history_peak(folder, "dt"));
  assert_near(history_peak(folder, "energy_Ex") / history_column(folder, "energy_Ex").value[0], 1, 1e-3);
}

static void without_light_only_an_applied_b_acts(void **state) {
  (void)state;
  const char *models[] = {"none -solver tt", "none -solver full", "poisson -solver tt",
                          "poisson -solver full"};
  for (int m = 0; m < 4; m++) {
    const char *folder =
        run_quietly(1, MAGNETISED "-t_end 1 -light_speed 1e6 -Bz_external 1 -fields %s", models[m]);
    assert_near(history_last(folder, "momentum_x") / history_last(folder, "particles"), cos(1), 1e-3);
    assert_true(history_peak(folder, "energy_Bz") == 0 && history_peak(folder, "energy_Ey") == 0);
    assert_true((history_peak(folder, "energy_Ex") == 0) == (m < 2));
    assert_at_most(history_peak(folder, "gauss_error"), 1e-14);
  }
}

static void each_model_retraces_its_path(void **state) {
  (void)state;
  const char *models[] = {"-fields none", "-fields poisson", "-return_current -gauss_start"};
  for (int m = 0; m < 3; m++) {
    const char *folder =
        run_quietly(1, MAGNETISED "-t_end 0.5 -degree 2 -integrator rk3 -reverse -solver both %s", models[m]);
    assert_near(history_last(folder, "momentum_x") / history_last(folder, "particles"), 1, 1e-4);
    assert_near(history_last(folder, "Ex_mode1"), m ? 0.01 : 0, 1e-5);
  }
}

static void a_restart_repeats_the_run_and_keeps_the_model(void **state) {
  (void)state;
  const char *options = MAGNETISED "-dt 1/32 -history_every 1/8 -solver tt";
  const char *whole = run_quietly(2, "%s -fields poisson -t_end 1", options);
  const char *halves = run_quietly(2, "%s -fields poisson -t_end 0.5", options);
  expect_error(program_run_in(halves, 1, "%s -t_end 1 -restart", options), 2,
               "written with -fields poisson, but this run has -fields maxwell");
  expect_code(program_run_in(halves, 2, "%s -fields poisson -t_end 1 -restart", options), 0);
  expect_same_tables(whole, halves);
}

static void what_a_model_cannot_use_is_refused(void **state) {
  (void)state;
  expect_error(program_run(1, MAGNETISED "-t_end 1 -fields poisson -Ex0 'sin(x/2)'"), 2, "the charge sets E");
  expect_error(program_run(1, MAGNETISED "-t_end 1 -fields none -Bz0 1"), 2, "give -Bz_external");
  expect_error(program_run(1, MAGNETISED "-t_end 1 -fields none -gauss_start"), 2, "the charge has no field");
  expect_error(program_run(1, MAGNETISED "-t_end 1 -fields poisson -return_current"), 2,
               "belongs to Maxwell's");
  assert_contains(program_run(1, MAGNETISED "-t_end 1 -gauss_start -dry_run").err,
                  "-fields poisson or -return_current");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_drifting_maxwellian_has_the_wave_of_a_resting_one),
      cmocka_unit_test(buneman_s_instability_grows_at_its_rate),
      cmocka_unit_test(a_plasma_oscillation_keeps_its_amplitude_at_the_longest_step),
      cmocka_unit_test(without_light_only_an_applied_b_acts),
      cmocka_unit_test(each_model_retraces_its_path),
      cmocka_unit_test(a_restart_repeats_the_run_and_keeps_the_model),
      cmocka_unit_test(what_a_model_cannot_use_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
