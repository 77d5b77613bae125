/* Walls and sources, as a user meets them. tests/slow/test_walls.c compares them with references. */
#include <math.h>

#include "../support/histories.h"
#include "../support/runs.h"

#define GAUSSIAN "exp(-vx^2/2)/sqrt(2*pi)"
#define LINE "-axes x,vx -cells 8,16 -lower 0,-6 -upper 8,6 -t_end 1 -f0 '" GAUSSIAN "' "
#define PLANE                                                                                                \
  "-axes x,vx,vy -cells 8,8,8 -lower 0,-5,-5 -upper 8,5,5 -t_end 1 -f0 'exp(-(vx^2+vy^2)/2)/(2*pi)' "
#define PAIRS LINE "-species e,i -e_charge -1 "

static void every_particle_is_accounted_for_through_a_restart(void **state) {
  (void)state;
  const char *options = NO_FILES
      "-axes x,y,vx,vy -cells 4,3,8,8 -lower 0,0,-5,-5 -upper 4,3,5,5 -fields poisson -dt 1/64 "
      "-history_every 1/16 -ranks_every 1/16 -ends_x reservoir,absorb -ends_y reflect,absorb -field_ends_y "
      "mirror,conductor -potential_x 'sin(t),0.1' "
      "-f0 'exp(-(vx^2+vy^2)/2)/(2*pi)' -source '(1+t)*x*exp(-(vx^2+vy^2)/2)/50' -solver both";
  const char *integrators[] = {"scheme1", "rk3"};
  for (int i = 0; i < 2; i++) {
    const char *whole = run_quietly(1 + 2 * i, "%s -integrator %s -t_end 1/4", options, integrators[i]);
    assert_at_most(particle_imbalance(whole, ""), 1e-11);
    assert_near(history_last(whole, "particles_added"), (0.25 + 0.25 * 0.25 / 2) * 24 * 2 * M_PI / 50, 1e-3);
    assert_at_most(0.1, history_last(whole, "particles_absorbed"));
    assert_at_most(history_peak(whole, "gauss_error"), 1e-12);
    assert_at_most(history_last(whole, "field_error"), 1e-3);
    if (i) continue;
    const char *halves = run_quietly(1, "%s -t_end 1/8", options);
    expect_error(program_run_in(halves, 1, "%s -t_end 1/4 -restart -ends_x absorb", options), 2,
                 "written with -ends_x reservoir,absorb, but this run has -ends_x absorb,absorb");
    expect_code(program_run_in(halves, 1, "%s -t_end 1/4 -restart", options), 0);
    expect_same_tables(whole, halves);
  }
}

static void a_vacuum_fills_without_a_false_alarm(void **state) {
  (void)state;
  const char *solvers[] = {"tt", "full"};
  for (int s = 0; s < 2; s++) {
    const char *fed = run_quietly(
        1, LINE "-cells 32,16 -fields none -ends_x reservoir,absorb -f0 '(x <= 0)*" GAUSSIAN "' -solver %s",
        solvers[s]);
    assert_near(history_last(fed, "particles"), 1 / sqrt(2 * M_PI), 1e-3);
    const char *pulsed =
        run_quietly(1,
                    PAIRS "-f0 0 -i_mass 100 -fields poisson -ends_x absorb -t_end 6 "
                          "-source 'exp(-(t-3)^2/0.01)*sin(pi*x/8)^2*" GAUSSIAN "' -solver %s",
                    solvers[s]);
    assert_near(history_last(pulsed, "particles_added_i"), 4 * sqrt(0.01 * M_PI), 1e-3);
    assert_at_most(particle_imbalance(pulsed, "_e"), 1e-11);
  }
}

/* The step must shrink from its free value, 0.05, as the plasma frequency rises to 100 within that time. */
static void the_automatic_step_foresees_a_strong_source(void **state) {
  (void)state;
  const char *folder = run_quietly(1, LINE "-f0 0 -fields poisson -source '2e5*(1+1e-4*cos(pi*x/4))*" GAUSSIAN
                                           "' -t_end 0.05 -history_every 1e-9 -solver full");
  Column dt = history_column(folder, "dt"), frequency = history_column(folder, "plasma_frequency");
  for (int i = 1; i < dt.rows; i++) assert_at_most(dt.value[i] * frequency.value[i], 0.3);
  assert_near(history_last(folder, "plasma_frequency"), 100, 0.1);
}

static void a_blow_up_is_found_beside_a_source(void **state) {
  (void)state;
  expect_error(program_run(1, LINE "-fields none -ends_x reservoir -source 'x*" GAUSSIAN
                                   "' -dt 0.5 -t_end 50 -solver full"),
               3, "blew up");
}

static void a_driven_wall_sets_the_field_and_the_step(void **state) {
  (void)state;
  const char *folder = run_quietly(
      1,
      LINE "-f0 0 -fields poisson -ends_x absorb -potential_x '0,sin(200*t)' -t_end 0.2 -history_every 1e-9");
  Column time = history_column(folder, "time"), energy = history_column(folder, "energy_Ex");
  for (int i = 0; i < time.rows; i++)
    assert_near(energy.value[i], pow(sin(200 * time.value[i]), 2) / 16, 1e-13);
  assert_at_most(200 * history_peak(folder, "dt"), 0.5);
}

static void a_run_between_reflecting_walls_retraces_its_path(void **state) {
  (void)state;
  const char *folder = run_quietly(1, LINE "-degree 2 -integrator rk3 -fields poisson -ends_x reflect "
                                           "-potential_x '0,0.1*t' -reverse -solver both");
  assert_at_most(summary_number(folder, "reversal_error"), 0.01);
  assert_at_most(history_last(folder, "energy_Ex"), 1e-4 * history_peak(folder, "energy_Ex"));
}

static const char *warnings_of(const char *options) {
  return expect_code(program_run(1, "%s -dry_run", options), 0).err;
}

static void the_checks_of_the_start_know_the_ends(void **state) {
  (void)state;
  assert_string_equal(warnings_of(LINE "-ends_x absorb -gauss_start -f0 '(1+x)*exp(-(vx-1)^2/2)'"), "");
  assert_string_equal(warnings_of(PAIRS "-ends_x reflect -field_ends_x mirror -source '" GAUSSIAN "'"), "");
  assert_string_equal(warnings_of(PLANE "-ends_x reflect -Bz0 1 -Ey0 'sin(pi*x/8)'"), "");
  assert_contains(warnings_of(PLANE "-ends_x reflect -Ey0 'sin(pi*x/16)'"),
                  "on the conductor at the upper end of x");
  assert_contains(warnings_of(PLANE "-ends_x reflect -field_ends_x mirror,open -Bz0 1"),
                  "on the mirror at the lower");
  assert_contains(warnings_of(LINE "-source '" GAUSSIAN "'"), "-source creates charge");
  assert_contains(warnings_of(LINE "-fields none -source 'exp(-(vx-5)^2)'"), "the velocity box cuts -source");
}

static void bad_ends_and_sources_are_refused(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {LINE "-ends_x absorb,reflect -lower 0,-5", "the velocity box is not symmetric"},
      {LINE "-field_ends_x conductor", "the axis x is periodic"},
      {LINE "-ends_x absorb,periodic", "one end cannot be periodic"},
      {LINE "-ends_x absorb,absorb,absorb", "one entry for both ends"},
      {LINE "-ends_x reflct", "did you mean reflect?"},
      {LINE "-ends_y absorb", "there is no space axis y"},
      {PAIRS "-i_ends_x absorb", "periodic for all species or for none"},
      {LINE "-fields poisson -ends_x absorb -field_ends_x open",
       "an open end or a reservoir lets light pass"},
      {LINE "-fields none -ends_x absorb -field_ends_x mirror", "no fields for it to act on"},
      {LINE "-fields poisson -ends_x absorb -field_ends_x mirror", "with mirrors all round"},
      {LINE "-fields poisson -ends_x reflect -field_ends_x mirror -source '" GAUSSIAN "'",
       "with mirrors all round"},
      {LINE "-ends_x absorb -potential_x 0,1", "give -fields poisson"},
      {LINE "-fields poisson -potential_x 0,1", "it has no conductors"},
      {LINE "-fields poisson -ends_x absorb -field_ends_x mirror,conductor -potential_x 1,0",
       "lower end is a mirror"},
      {LINE "-fields poisson -ends_x absorb -potential_x 0,1/t", "is infinite at t = 0"},
      {LINE "-fields none -source 'sqrt(x-1)'", "is not a number at x ="},
      {LINE "-fields none -source '" GAUSSIAN "/(t-0.5)'", "t = 0.5"},
      {LINE "-fields none -ends_x reservoir -f0 '" GAUSSIAN "/x'", "is infinite at x = 0"},
      {LINE "-ends_x absorb -reverse", "cannot be brought back"}};
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++)
    expect_error(program_run(1, "%s", cases[c][0]), 2, cases[c][1]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_particle_is_accounted_for_through_a_restart),
      cmocka_unit_test(a_vacuum_fills_without_a_false_alarm),
      cmocka_unit_test(the_automatic_step_foresees_a_strong_source),
      cmocka_unit_test(a_blow_up_is_found_beside_a_source),
      cmocka_unit_test(a_driven_wall_sets_the_field_and_the_step),
      cmocka_unit_test(a_run_between_reflecting_walls_retraces_its_path),
      cmocka_unit_test(the_checks_of_the_start_know_the_ends),
      cmocka_unit_test(bad_ends_and_sources_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
