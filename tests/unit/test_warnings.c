/* A doubtful run gets each warning once, a sound one gets none, and a blow-up stops with its cause. */
#include <string.h>

#include "../support/trial.h"
#include "base/warning.h"

#define LANDAU SHIPPED("landau") "-solver full -cells 8,16,16 -t_end 0.5 "

#define FAULT(name) "-options_file tests/faults/" name ".opts -solver full "
/* Each needs an -f0. */
#define LINE "-axes x,vx -cells 16,48 -lower 0,-6 -upper 4*pi,6 -solver full -t_end 0.01 -gauss_start "
#define PLANE "-axes x,y,vx,vy -cells 6,6,12,12 -lower 0,0,-6,-6 -upper 2*pi,2*pi,6,6 -solver tt -t_end 1e-3 "
#define BULK "exp(-vx^2/2)"
#define BULK_2V "exp(-(vx^2+vy^2)/2)"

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
      SHIPPED("landau_2d2v") "-degree 1 -let_alpha 0 -Ex0 ky*cos(kx*x+ky*y) -Ey0 -kx*cos(kx*x+ky*y) "
                             "-cells 6,5,12,12 -solver full -t_end 0.01"};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) assert_string_equal(warnings_of(cases[c]), "");
}

static void unusual_but_sound_starts_get_no_warning(void **state) {
  (void)state;
  const char *const cases[] = {
      FAULT("false_gauss_warning"),
      FAULT("false_gauss_warning") "-solver tt",
      FAULT("false_gauss_warning") "-e_lower 0,-4 -e_upper L,4.5",
      FAULT("false_gauss_warning") "-e_f0 exp(-(vx-0.1)^2/2)/sqrt(2*pi) -i_lower 0,-0.1 -i_upper L,0.3 "
                                   "-i_f0 exp(-((vx-0.1)/s)^2/2)/(sqrt(2*pi)*s)", /* no net current */
      LINE "-f0 " BULK "*(1+1e-13*sin(x/2))",
      LINE "-f0 " BULK "*(1+1e-16*sin(x))",
      LINE "-f0 " BULK "*(1+sin(x/2))",
      LINE "-f0 " BULK "*(1+0.1*sign(sin(x/2)))",
      LINE "-f0 " BULK "*(1+0.1*(abs(x-6)<2.2))",
      LINE "-f0 " BULK "*(1+0.1*vx*cos(x/2))",
      LINE "-f0 " BULK "*(1+0.01*cos(x/2)) -lower 0,-4 -upper 4*pi,8",
      LINE "-f0 " BULK "*(1+0.01*cos(x/2)) -degree 4 -integrator rk3 -cells 2,6",
      LINE "-f0 " BULK "*(1+0.01*cos(x/2)) -degree 0 -cells 32,48",
      LINE "-f0 " BULK " -cells 1,48",
      LINE "-f0 " BULK "*exp(-(x-2*pi)^2/2) -Ex_external 2*pi-x", /* a trap */
      LINE "-f0 " BULK " -Ex_external 0.01*sin(x/2-t)",
      LINE "-f0 exp(-vx^2/2/(1+0.3*cos(x/2)))/sqrt(1+0.3*cos(x/2)) -gauss_start false",
      LINE "-f0 abs(vx)<6",
      LINE "-f0 abs(vx)<2",
      LINE "-f0 (vx>-2.125)*(vx<2.125) -upper 4*pi,6.25 -cells 16,49",
      LINE "-f0 (1-vx^2/36)^2",
      LINE "-f0 sqrt(36-vx^2)",
      LINE "-f0 (1+vx^2/8)^-5 -lower 0,-12 -upper 4*pi,12",
      LINE "-f0 exp(-(vx-1)^2/2) -charge 0",
      LINE
      "-f0 1e19*exp(-(vx/1e6)^2/2)*(1+1e-6*cos(2e3*pi*x)) -lower 0,-6e6 -upper 1e-3,6e6 -charge -5.4e-14 "
      "-mass 9.1e-31 -t_end 1e-15",
      PLANE "-f0 " BULK_2V "*(1+0.1*cos(x+y)) -gauss_start -Bz0 1+0.1*(abs(x-3)<1.2)",
      PLANE "-f0 (vx^2+vy^2<20) -cells 6,6,40,40",
      PLANE "-f0 exp(-(vx^2+vy^2-vx*vy)/1.5)",
      SHIPPED("weibel_2d3v") "-degree 1 -cells 6,4,12,12,12 -t_end 1e-3",
      SHIPPED("landau_3d3v") "-degree 1 -cells 4,4,4,128,128,128 -t_end 1e-3"};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    const char *warnings = warnings_of(cases[c]);
    if (*warnings) fail_msg("%s gave:\n%s", cases[c], warnings);
  }
}

static void a_box_that_cuts_or_misses_f0_is_reported_with_its_axis(void **state) {
  (void)state;
  assert_only_warning(FAULT("box_cuts_start"), "along vx, about 4.5% of it lies outside");
  assert_only_warning(FAULT("false_gauss_warning") "-i_lower 0,-2*s", "of species i: along vx");
  assert_only_warning(LINE "-f0 " BULK "+0.1*exp(-(abs(vx)-12)^2)", "velocity box cuts");
  assert_only_warning(PLANE "-f0 " BULK, "along vy");
  assert_only_warning(PLANE "-f0 exp(-(vx^2+vy^2)/18)", ", and along vy");

  assert_only_warning(FAULT("box_misses_start"), "along vx it peaks near 50");
  assert_only_warning(PLANE "-f0 exp(-vx^2/2-(vy+20)^2/2)", "along vy it peaks near -20");
  assert_only_warning(PLANE "-f0 exp(-(vx-90)^2-(vy-90)^2)", "zero wherever it was sampled");
  assert_only_warning(LINE "-f0 " BULK "*(abs(x+5)<1)", "along x it peaks");
  assert_only_warning(LINE "-f0 exp(-(vx/1e-4)^2)", "narrower than a cell");
}

static void a_negative_f0_is_reported_with_its_place(void **state) {
  (void)state;
  assert_only_warning(FAULT("negative_start"), "is negative: -0.403 at x = ");
  assert_only_warning(LINE "-f0 " BULK "*(1+1.02*cos(x/2))", "at x = 6.2");
  assert_only_warning(PLANE "-f0 " BULK_2V "*(1-1.5*exp(-(x-3)^2-(y-3)^2)) -gauss_start", "is negative");
}

static void a_wrong_density_or_energy_is_reported_with_its_size(void **state) {
  (void)state;
  assert_only_warning(FAULT("cold_start") "-t_end 1", "off by +3.1%, and a kinetic energy off by -13.8%");
  assert_only_warning(LINE "-f0 abs(vx)<2.1", "off by +1.2%, and a kinetic energy off by +3.4%");
  assert_only_warning(LINE "-f0 " BULK "*(abs(x-2*pi)<1.75)", "16 -cells on x");
  assert_only_warning(PLANE "-f0 (vx^2+vy^2<2.4) -cells 1,1,20,20", "density that is off by +5.");
  assert_only_warning(
      SHIPPED("landau_3d3v") "-degree 1 -cells 4,4,4,16,16,16 -t_end 1e-3 -let_alpha 0 -f0 "
                             "exp(-(vx^2+vy^2+vz^2)/2)+50*exp(-(abs(vx)-3)^2-(vy^2+vz^2)/0.01)",
      "-cells on vz");
}

static void a_jump_at_a_seam_is_reported_once_for_its_axis(void **state) {
  (void)state;
  assert_only_warning(FAULT("not_periodic"), "seam of x");
  assert_only_warning(FAULT("not_periodic") "-let_a 1e-10 -t_end 0.1", "seam of x");
  assert_only_warning(FAULT("false_gauss_warning") "-e_upper 800,6 -i_upper 800,7*s",
                      "species e and in -i_f0");
  assert_only_warning(LANDAU "-upper 10,6,6", "and in -Ey0");
  assert_only_warning(PLANE "-f0 " BULK_2V " -Bz0 1e-9*cos(x+0.9*y)", "seam of y");
  assert_only_warning(LINE "-f0 " BULK " -Ex_external 0.01*sin(0.4*x)*sin(t)", "-Ex_external");
}

static void a_divergence_of_b_is_reported(void **state) {
  (void)state;
  assert_only_warning(FAULT("divergent_b") "-t_end 0.1", "initial B has a divergence, of L2 norm 0.177");
  assert_only_warning(FAULT("divergent_b") "-t_end 1e-3 -Bx0 1+1e-6*sin(x)", "varies along x");
  assert_only_warning(FAULT("divergent_b") "-t_end 1e-3 -Bx0 abs(x-3)<1", "varies along x");
  assert_only_warning(FAULT("divergent_b") "-t_end 1e-3 -Bx0 0 -Bx_external t*sin(x)", "applied B");
  assert_only_warning(
      SHIPPED("weibel_2d3v") "-degree 1 -cells 6,4,12,12,12 -t_end 1e-3 -By0 -1e-5*cos(kx*x+ky*y)",
      "varies along y");
}

static void a_net_current_is_reported_with_its_species_and_axis(void **state) {
  (void)state;
  assert_only_warning(FAULT("net_current") "-t_end 4", "net current of -1 along vx");
  assert_only_warning(FAULT("net_current") "-t_end 0.1 -let_u 0.003 -solver tt", "net current of -0.003");
  assert_only_warning(PLANE "-f0 exp(-vx^2/2-(vy-1e-5)^2/2) -tt_tol 1e-9", "along vy");
  assert_only_warning(FAULT("false_gauss_warning") "-e_f0 exp(-(vx-1)^2/2) -i_f0 exp(-(vx/s)^2/2)/s",
                      "species e");
}

static void distinct_faults_get_a_warning_each(void **state) {
  (void)state;
  const char *warnings = warnings_of(FAULT("net_current") "-t_end 0.1 -upper 10,2.5 -degree 2");
  assert_contains(warnings, "velocity box cuts");
  assert_contains(warnings, "seam of x");
  assert_contains(warnings, "net current");
  assert_contains(warnings, "Scheme-1 is weakly unstable");
  assert_int_equal(count_occurrences(warnings, "warning:"), 4);

  warnings = warnings_of(FAULT("cold_start") "-t_end 0.1 -gauss_start false");
  assert_contains(warnings, "not resolved");
  assert_contains(warnings, "breaks Gauss's law");
  assert_int_equal(count_occurrences(warnings, "warning:"), 2);
}

static void the_record_keeps_each_warning_once_and_the_earliest_first(void **state) {
  (void)state;
  status_forget_warnings(&world);
  warnings_begin();
  status_warn(&world, "by t = %g, species i1 is at -2", 1e-7);
  status_warn(&world, "by t = %g, species i2\nis at 3", 2.5);
  status_warn(&world, "by t = %g, species i1 is at 0.5", 30.0);
  warnings_end();
  status_recall_warnings(&world, "earlier\nby t = 1, species i2 is at 4\n");
  assert_string_equal(status_warnings(&world),
                      "earlier\nby t = 1, species i2 is at 4\nby t = 1e-07, species i1 is at -2\n");
  Team other = team_of(MPI_COMM_SELF);
  assert_int_equal(strlen(status_warnings(&other)), 0);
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
      cmocka_unit_test(unusual_but_sound_starts_get_no_warning),
      cmocka_unit_test(a_box_that_cuts_or_misses_f0_is_reported_with_its_axis),
      cmocka_unit_test(a_negative_f0_is_reported_with_its_place),
      cmocka_unit_test(a_wrong_density_or_energy_is_reported_with_its_size),
      cmocka_unit_test(a_jump_at_a_seam_is_reported_once_for_its_axis),
      cmocka_unit_test(a_divergence_of_b_is_reported),
      cmocka_unit_test(a_net_current_is_reported_with_its_species_and_axis),
      cmocka_unit_test(distinct_faults_get_a_warning_each),
      cmocka_unit_test(the_record_keeps_each_warning_once_and_the_earliest_first),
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
