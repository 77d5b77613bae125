/* A doubtful run gets each warning once, a sound one gets none, and a blow-up stops with its cause. */
#include "../support/trial.h"

#define LANDAU SHIPPED("landau") "-solver full -cells 8,16,16 -t_end 0.5 "

static const char *warnings_of(const char *options) {
  Trial trial = trial_create("%s", options);
  warnings_begin();
  Status status = simulation_start(trial.simulation);
  if (status == STATUS_OK) status = trial_finish(trial);
  const char *warnings = warnings_end();
  assert_ok(status);
  trial_destroy(&trial);
  return warnings;
}

static void assert_only_warning(const char *options, const char *words) {
  const char *warnings = warnings_of(options);
  assert_contains(warnings, words);
  if (count_occurrences(warnings, "warning:") != 1) fail_msg("%s gave:\n%s", options, warnings);
}

static void a_sound_run_gets_no_warning(void **state) {
  (void)state;
  const char *const cases[] = {
      LANDAU,
      LANDAU "-dt 0.05",
      LANDAU "-degree 0 -cells 24,48,48",
      LANDAU "-Ey0 0 -gauss_start",
      LANDAU "-let_alpha 0 -Ey0 0.1 -Ex0 0.1*sin(k*y)",
      LANDAU "-solver tt -tt_max_rank 30",
      LANDAU "-f0 0 -Ey0 0",
      SHIPPED("landau_2d2v") "-let_alpha 0 -Ex0 ky*cos(kx*x+ky*y) -Ey0 -kx*cos(kx*x+ky*y) "
                             "-cells 6,5,12,12 -solver full -t_end 0.01"};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) assert_string_equal(warnings_of(cases[c]), "");
}

static void a_dt_above_the_limit_is_reported_with_what_sets_it(void **state) {
  (void)state;
  assert_only_warning(LANDAU "-dt 0.1", "-dt 0.1 exceeds the stable limit of 0.08");
  assert_only_warning(LANDAU "-dt 0.06 -light_speed 10", "the speed of light");
  assert_only_warning(LANDAU "-dt 0.5 -let_k 0.01 -let_alpha 1e-4", "the plasma frequency");
}

static void lost_particles_are_reported(void **state) {
  (void)state;
  assert_only_warning(LANDAU "-Ex_external 8", "lost through the velocity ends");
}

static void an_unresolved_start_is_reported_with_its_axis(void **state) {
  (void)state;
  assert_only_warning(LANDAU "-Ey0 0 -f0 exp(-vx^2/2-vy^2/0.01)", "along vy, -f0");
  assert_only_warning(LANDAU "-gauss_start -f0 exp(-(vx^2+vy^2)/2)*(1+1e-4*cos(2*y))", "along y, -f0");
  assert_only_warning(LANDAU "-Bz0 1e-3*sin(3*y)", "along y, -Bz0");
}

static void a_start_that_breaks_gauss_s_law_is_reported(void **state) {
  (void)state;
  assert_only_warning(LANDAU "-Ey0 0", "Gauss's law");
  assert_only_warning(LANDAU "-charge -1", "Gauss's law");
  assert_only_warning(LANDAU "-Ey0 alpha*sin(k*y) -solver tt", "Gauss's law");
  assert_only_warning(LANDAU "-let_alpha 0 -Ey0 1e-6*sin(k*y)", "Gauss's law");
}

static void a_train_reports_what_it_cannot_keep(void **state) {
  (void)state;
  const char *warnings = warnings_of(LANDAU "-solver tt -tt_max_rank 2");
  assert_int_equal(count_occurrences(warnings, "-tt_max_rank 2"), 1);
  assert_contains(warnings, "relative error of");
  assert_only_warning(LANDAU "-solver tt -tt_layout grouped -t_end 0.1", "moments only to -tt_tol");
}

static void a_train_of_full_rank_recommends_the_full_grid(void **state) {
  (void)state;
  const char *warnings = warnings_of(REFERENCE("skew_p0") "-tt_tol 1e-10");
  assert_int_equal(count_occurrences(warnings, "-solver full would be faster"), 1);
}

static void a_blow_up_stops_at_once_and_names_its_cause(void **state) {
  (void)state;
  const struct {
    const char *options, *cause;
  } cases[] = {{"-dt 0.5", "flow across the cells"},
               {"-dt 0.5 -solver tt", "flow across the cells"},
               {"-dt 0.5 -charge 0", "flow across the cells"},
               {"-dt 0.05 -light_speed 30 -f0 0 -Bz0 1e-3*sin(k*y)", "the speed of light"}};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    Trial trial = trial_start(LANDAU "-t_end 1000 %s", cases[c].options);
    assert_int_equal(trial_finish(trial), STATUS_FAILED);
    assert_contains(status_message(), "The likely cause is -dt");
    assert_contains(status_message(), cases[c].cause);
    assert_in_range(trial_progress(trial).step, 1, 16);

    Diagnostics row;
    assert_int_equal(simulation_diagnose(trial.simulation, 0, &row), STATUS_FAILED);
    assert_int_equal(simulation_save(trial.simulation, NULL),
                     STATUS_FAILED); /* it must not touch the archive */
    trial_destroy(&trial);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_sound_run_gets_no_warning),
      cmocka_unit_test(a_dt_above_the_limit_is_reported_with_what_sets_it),
      cmocka_unit_test(lost_particles_are_reported),
      cmocka_unit_test(an_unresolved_start_is_reported_with_its_axis),
      cmocka_unit_test(a_start_that_breaks_gauss_s_law_is_reported),
      cmocka_unit_test(a_train_reports_what_it_cannot_keep),
      cmocka_unit_test(a_train_of_full_rank_recommends_the_full_grid),
      cmocka_unit_test(a_blow_up_stops_at_once_and_names_its_cause),
  };
  return RUN_TESTS(tests);
}
