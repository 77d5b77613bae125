/* Runs with -integrator split. tests/slow/test_split_physics.c has the long ones. */
#include <math.h>

#include "../support/histories.h"
#include "../support/runs.h"

#define SPLIT "-integrator split "
#define ONE_STEP "-wall_limit 1e-6 "

/* Every field at work, on a grid so fine that the step makes the error. */
#define WARM_WAVE                                                                                            \
  NO_FILES "-axes y,vx,vy -cells 4,8,8 -lower 0,-5.5,-5.5 -upper 4*pi,5.5,5.5 -degree 4 -light_speed 2 "     \
           "-t_end 3 -history_every 3 "                                                                      \
           "-f0 'exp(-(vx - 0.3*sin(y/2))^2/2 - vy^2/2) / (2*pi) * (1 + 0.1*cos(y/2))' -Ey0 '0.2*sin(y/2)' " \
           "-Bz0 '0.3 + 0.1*cos(y/2)' "

static void the_orders_in_time_are_four_and_two(void **state) {
  (void)state;
  for (int order = 2; order <= 4; order += 2) {
    const char *folder[3];
    for (int k = 0; k < 3; k++)
      folder[k] = run_quietly(1, WARM_WAVE "-integrator %s -dt %g", order == 4 ? "split" : "split2",
                              (order == 4 ? 1 : 0.2) / (1 << k));
    double change[2] = {0};
    for (const char *const *name = (const char *[]){"energy_Ex", "energy_Ey", "energy_Bz", NULL}; *name;
         name++)
      for (int k = 0; k < 2; k++)
        change[k] += fabs(history_last(folder[k], *name) - history_last(folder[k + 1], *name));
    assert_at_most(order - 0.15, log2(change[0] / change[1]));
  }
}

/* Two species in a box, and what each case adds. */
#define SLAB                                                                                                 \
  NO_FILES "-axes x,vx,vy -cells 12,8,7 -lower 0,-5,-5 -upper 12,5,5 -degree 2 -species e,i -e_charge -1 "   \
           "-i_mass 4 -t_end 1.5 -history_every 0.5 "                                                        \
           "-f0 'exp(-(vx^2 + vy^2)/2) / (2*pi) * (1.2 - cos(pi*x/6)) / 2' -Bz_external '0.4 + "             \
           "0.1*cos(pi*x/6)' -light_speed 2 "
static const char *const models[] = {
    "-relativistic -i_relativistic false",
    "-ends_x reflect -field_ends_x conductor,mirror -Ey_external '0.2*sin(2*t)' -collisions dougherty "
    "-collision_rate 0.2",
    "-ends_x reflect,reservoir -field_ends_x mirror,open -field_flux upwind -source '0.1*t*exp(-(x - 6)^2/4 "
    "- (vx - 0.5)^2 - vy^2)'",
    "-ends_x absorb -fields poisson -potential_x '0,sin(t)' -e_source '0.05*exp(-(x - 6)^2/4 - vx^2 - vy^2)' "
    "-collisions bgk -collision_rate 1",
    "-return_current -e_f0 'exp(-((vx - 0.5)^2 + vy^2)/2) / (2*pi) * (1.2 - cos(pi*x/6)) / 2'",
    "-fields none -ends_x absorb,reflect"};
enum { MODELS = sizeof models / sizeof *models };

static void every_model_gives_what_rk3_gives_and_keeps_its_particles(void **state) {
  (void)state;
  for (int m = 0; m < MODELS; m++) {
    const char *split = expect_code(program_run(1, SLAB SPLIT "%s", models[m]), 0).folder;
    const char *rk3 =
        expect_code(program_run(1, SLAB "-solver full -integrator rk3 -dt 0.0125 %s", models[m]), 0).folder;
    for (const char *const *name = (const char *[]){"energy_Ex", "energy_kinetic_e", "particles_e",
                                                    "particles_added_e", "particles_absorbed_i", NULL};
         *name; name++)
      assert_near(history_last(split, *name), history_last(rk3, *name), 0.01 * history_peak(rk3, *name));
    assert_at_most(fmax(particle_imbalance(split, "_e"), particle_imbalance(split, "_i")), 1e-13);
  }
}

static void a_stopped_run_continues_bit_for_bit_or_on_other_processes(void **state) {
  (void)state;
  for (int m = 0; m < 3; m += 2) {
    const char *options = text(SLAB SPLIT "-degree 1 -snapshot_every 1 %s", models[m]);
    const char *unbroken = expect_code(program_run(1, "%s", options), 0).folder;
    for (int processes = 1; processes <= 3; processes += 2) {
      const char *folder = expect_code(program_run(processes, "%s " ONE_STEP, options), 75).folder;
      expect_code(program_run_in(folder, 1, "%s -restart " ONE_STEP, options), 75);
      expect_code(program_run_in(folder, 1, "%s -restart", options), 0);
      if (processes == 1) expect_same_tables(folder, unbroken);
      assert_at_most(history_distance(folder, text("%s/history.csv", unbroken), "energy_Ex", 1), 1e-11);
    }
  }
}

static void it_continues_the_checkpoints_of_other_integrators_and_they_continue_its_own(void **state) {
  (void)state;
  const char *truth = run_quietly(1, WARM_WAVE SPLIT "-t_end 0.6");
  const char *const solvers[][2] = {{"tt", "auto"}, {"auto", "auto"}, {"full", "full"}};
  for (int s = 0; s < 3; s++) {
    const char *folder =
        expect_code(program_run(1, WARM_WAVE "-t_end 0.02 -solver %s", solvers[s][0]), 0).folder;
    expect_code(program_run_in(folder, 1, WARM_WAVE "-integrator split2 -restart -t_end 0.58 -solver %s",
                               solvers[s][1]),
                0);
    expect_code(
        program_run_in(folder, 1, WARM_WAVE "-integrator rk3 -restart -t_end 0.6 -solver %s", solvers[s][1]),
        0);
    assert_near(history_last(folder, "energy_Ex"), history_last(truth, "energy_Ex"),
                1e-3 * history_last(truth, "energy_Ex"));
  }
}

static void a_reversal_comes_back_to_the_start(void **state) {
  (void)state;
  assert_at_most(summary_number(run_quietly(1, WARM_WAVE SPLIT "-reverse -t_end 1"), "reversal_error"), 2e-3);
}

/* Light 100 times as fast as the particles, beside a plasma oscillation. */
#define FAST_LIGHT                                                                                           \
  NO_FILES SPLIT "-axes x,vx,vy -cells 4,8,6 -degree 2 -lower 0,-5,-5 -upper 8*pi,5,5 -light_speed 100 "     \
                 "-t_end 4 -history_every 1 "                                                                \
                 "-f0 'exp(-(vx^2 + vy^2)/2) / (2*pi) * (1 + 0.01*cos(x/4))' -gauss_start -Bz_external 0.2 "

static void the_step_follows_light_that_the_deck_seeds_and_damps_the_rest(void **state) {
  (void)state;
  const char *without = run_quietly(1, FAST_LIGHT),
             *with = run_quietly(1, FAST_LIGHT "-Ey0 '1e-4*sin(x/4)' -Bz_external 0");
  assert_at_most(summary_number(without, "steps"), 6);
  assert_int_equal(history_column(without, "time").rows, 5);
  const double light = history_column(with, "energy_Ey").value[0];
  assert_near(history_last(with, "energy_Ey") + history_last(with, "energy_Bz"), light, 1e-2 * light);

  const char *too_long = run_quietly(1, FAST_LIGHT "-Ey0 '1e-4*sin(x/4)' -Bz_external 0 -dt 1");
  assert_at_most(history_last(too_long, "energy_Ey") + history_last(too_long, "energy_Bz"), 1e-6 * light);
  assert_near(summary_number(too_long, "damped_light_energy"), light, 1e-2 * light);
}

static void a_lower_step_accuracy_gives_a_smaller_error(void **state) {
  (void)state;
  const double truth = history_last(run_quietly(1, WARM_WAVE SPLIT "-dt 0.25"), "energy_Ey");
  const double loose =
      history_last(run_quietly(1, WARM_WAVE "-integrator split2 -step_accuracy 0.05"), "energy_Ey");
  const double tight =
      history_last(run_quietly(1, WARM_WAVE "-integrator split2 -step_accuracy 0.005"), "energy_Ey");
  assert_near(log10(fabs(loose - truth) / fabs(tight - truth)), 1, 0.3);
}

static void what_it_cannot_do_is_refused_and_what_it_ignores_is_said(void **state) {
  (void)state;
  expect_error(program_run(1, SMALL_RUN SPLIT "-solver tt"), 2, "a method of the full grid");
  expect_error(program_run(1, SMALL_RUN "-integrator split2 -solver both"), 2, "a method of the full grid");
  expect_error(program_run(1, SMALL_RUN SPLIT "-tt_tol 1e-6"), 2, "the -tt_ options choose");
  expect_error(program_run(1, SMALL_RUN SPLIT "-step_accuracy 2"), 2, "-step_accuracy");
  const char *idle[] = {SPLIT "-flux lax", SPLIT "-tt_check", SPLIT "-step_accuracy 1e-4",
                        "-step_accuracy 1e-4 -dt auto"};
  for (int k = 0; k < 4; k++)
    assert_contains(expect_code(program_run(1, SMALL_RUN "-dry_run %s", idle[k]), 0).err, "has no effect");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_orders_in_time_are_four_and_two),
      cmocka_unit_test(every_model_gives_what_rk3_gives_and_keeps_its_particles),
      cmocka_unit_test(a_stopped_run_continues_bit_for_bit_or_on_other_processes),
      cmocka_unit_test(it_continues_the_checkpoints_of_other_integrators_and_they_continue_its_own),
      cmocka_unit_test(a_reversal_comes_back_to_the_start),
      cmocka_unit_test(the_step_follows_light_that_the_deck_seeds_and_damps_the_rest),
      cmocka_unit_test(a_lower_step_accuracy_gives_a_smaller_error),
      cmocka_unit_test(what_it_cannot_do_is_refused_and_what_it_ignores_is_said),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
