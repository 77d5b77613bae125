/* Dougherty and BGK collisions, on small grids. tests/slow/test_collisional_physics.c has the long runs. */
#include <math.h>

#include "../support/trial.h"
#include "base/memory.h"

static const char *const operators[] = {"dougherty", "bgk"};
static const char *const solvers[] = {"full", "tt"};

#define GAS "-fields none -axes x,vx,vy -lower 0,-4,-4 -upper 1,4,4.5 "
#define LUMPY "-f0 exp(-(vx-0.5*sin(2*pi*x))^2/2.4-(vy+0.3)^2/1.2)*(1.5+cos(2*pi*x)+0.3*sin(2*vx+vy)) "
#define ANISOTROPIC "-f0 exp(-vx^2/2.4-vy^2/1.2) "

/* Particles, momentum along vx and vy, and twice the energy, at this process's points; in scratch. */
enum { INVARIANTS = 4 };
static double *invariants_of(Distribution *f) {
  const size_t points = f->space->points;
  double *all = SCRATCH(double, INVARIANTS *points);
  f->methods->moments(
      f, &(Moments){.density = all, .flow = {all + points, all + 2 * points}, .square = all + 3 * points});
  return all;
}

/* A step so short that nothing streams, at a rate so high that f changes wholly. */
static void every_point_keeps_its_particles_momentum_and_energy(void **state) {
  (void)state;
  for (int run = 0; run < 8; run++) {
    SCRATCH_SCOPE;
    Trial trial = trial_start(GAS LUMPY "-cells 5,7,6 -dt 1e-20 -t_end 2e-20 -collision_rate 1e20*x "
                                        "-tt_tol 1e-4 -collisions %s -solver %s -degree %d -integrator rk3",
                              operators[run % 2], solvers[run / 2 % 2], 1 + run / 4);
    Distribution *f = simulation_distribution(trial.simulation, 0, 0);
    const double *before = invariants_of(f), along_x = trial_value(trial, "energy_vx");
    assert_ok(trial_finish(trial));
    const double *after = invariants_of(f);
    for (int i = 0; i < INVARIANTS * f->space->points; i++) assert_near(after[i], before[i], 1e-12);
    assert_at_most(trial_value(trial, "energy_vx"), 0.92 * along_x);
    trial_destroy(&trial);
  }
}

static double anisotropy(Trial trial) {
  return trial_value(trial, "energy_vx") - trial_value(trial, "energy_vy");
}

static void anisotropy_decays_at_the_rate_of_its_operator(void **state) {
  (void)state;
  for (int run = 0; run < 4; run++) {
    Trial trial = trial_start(GAS ANISOTROPIC "-cells 2,8,8 -upper 1,4,4 -mass 3 -dt 0.02 -t_end 0.1 "
                                              "-collision_rate 7 -collisions %s -solver %s",
                              operators[run % 2], solvers[run / 2]);
    const double first = anisotropy(trial);
    assert_ok(trial_finish(trial));
    assert_near(log(first / anisotropy(trial)) / 0.1, run % 2 ? 7 : 14, 1e-9);
    assert_near(trial_value(trial, "energy_vx") + trial_value(trial, "energy_vy"),
                trial_value(trial, "energy_kinetic"), 1e-12);
    trial_destroy(&trial);
  }
}

static void the_train_agrees_with_the_full_grid(void **state) {
  (void)state;
  const char *variants[] = {"-degree 0 -cells 6,12,12",
                            "-degree 3 -cells 2,4,4 -integrator rk3",
                            "-degree 4 -cells 2,3,3 -integrator rk3 -tt_order x,vy,vx",
                            "-cells 4,6,6 -tt_method rounded",
                            "-cells 4,6,6 -tt_layout interleaved -tt_moments none",
                            "-cells 4,6,6 -tt_layout grouped -tt_moments none",
                            "-axes x,y,vx,vy,vz -cells 2,2,6,6,6 -lower 0,0,-4,-4,-4 -upper 1,1,4,4,4"};
  for (size_t v = 0; v < sizeof variants / sizeof *variants; v++)
    for (int o = 0; o < 2; o++) {
      Trial trial = trial_run(GAS LUMPY "-dt 0.004 -t_end 0.004 -collision_rate 400*x^2 -solver both "
                                        "-tt_tol 1e-9 -collisions %s %s",
                              operators[o], variants[v]);
      if (!(trial_value(trial, "f_error") < 3e-9))
        fail_msg("%s, %s: f_error is %g", operators[o], variants[v], trial_value(trial, "f_error"));
      trial_destroy(&trial);
    }
}

/* The drift and the temperature vary widely, so the interpolation over space needs dozens of points. */
static void a_tight_tolerance_holds_in_a_strong_flow(void **state) {
  (void)state;
  Trial trial = trial_run("-fields none -axes x,vx -cells 48,32 -lower -1,-8 -upper 1,8 -dt 1e-3 -t_end 1e-3 "
                          "-f0 exp(-(vx+sin(pi*x))^2/(2+cos(pi*x)))*(1+vx^2/4) -solver both -tt_tol 1e-12 "
                          "-collisions bgk -collision_rate 1000*(1+x)");
  assert_at_most(trial_value(trial, "f_error"), 1e-11);
  trial_destroy(&trial);
}

/* With one cell of space, more processes than one must cut velocity; the train never does. */
static void a_full_grid_that_is_cut_along_velocity_agrees_with_the_train(void **state) {
  (void)state;
  const char *grids[] = {"-cells 1,28,8", "-cells 1,8,28", "-cells 2,8,8",
                         "-axes x,vx -cells 1,70 -lower 0,-4 -upper 1,4 -f0 1/(3+(vx-x/9)^4)"};
  for (int run = 0; run < 8; run++) {
    warnings_begin();
    Trial trial = trial_run(GAS "-f0 exp(-(vx-x/9)^2/3-vy^2/2) "
                                "-dt 0.004 -t_end 0.004 -collision_rate 400*x^2 -solver both -tt_tol 1e-10 "
                                "-collisions %s %s",
                            operators[run % 2], grids[run / 2]);
    warnings_end();
    assert_at_most(trial_value(trial, "f_error"), 1e-9);
    trial_destroy(&trial);
  }
}

static void a_faint_wave_stays_right_while_the_mean_relaxes(void **state) {
  (void)state;
  for (int o = 0; o < 2; o++) {
    Trial trial = trial_run("-fields poisson -axes x,vx,vy -cells 4,10,10 -lower 0,-6,-6 -upper 4*pi,6,6 "
                            "-f0 exp(-vx^2/2.4-vy^2/1.2)/5*(1+1e-8*cos(x/2)) -t_end 1 -solver both "
                            "-collision_rate 1 -collisions %s",
                            operators[o]);
    assert_at_most(trial_value(trial, "f_error_varying"), 1e-3);
    trial_destroy(&trial);
  }
}

/* The low rate is one at which two steps share their Dougherty collisions. */
static void the_step_is_of_second_order(void **state) {
  (void)state;
  for (int run = 0; run < 4; run++) {
    double value[3];
    for (int halvings = 0; halvings < 3; halvings++) {
      Trial trial = trial_run(GAS LUMPY "-cells 4,8,8 -solver full -integrator rk3 -t_end 0.064 -dt %g "
                                        "-collisions %s -collision_rate %g",
                              0.002 / (1 << halvings), operators[run % 2], run / 2 ? 0.3 : 20);
      value[halvings] = trial_value(trial, "energy_vx");
      trial_destroy(&trial);
    }
    assert_at_most(3.5, (value[0] - value[1]) / (value[1] - value[2]));
  }
}

static void frequent_collisions_do_not_set_the_step(void **state) {
  (void)state;
  Trial plain = trial_run(GAS LUMPY "-cells 4,8,8 -t_end 0.1 -solver full");
  for (int o = 0; o < 2; o++) {
    Trial trial = trial_run(
        GAS LUMPY "-cells 4,8,8 -t_end 0.1 -solver both -collisions %s -collision_rate 1e12", operators[o]);
    assert_int_equal(trial_progress(trial).step, trial_progress(plain).step);
    assert_at_most(trial_value(trial, "f_error"), 1e-4);
    trial_destroy(&trial);
  }
  trial_destroy(&plain);
}

static void a_vacuum_and_a_negative_temperature_give_no_nan(void **state) {
  (void)state;
  const char *starts[] = {"abs(x-0.5)<0.2?exp(-vx^2/2):0", "0", "exp(-vx^2)*(1.2-vx^2)"};
  for (int run = 0; run < 6; run++) {
    warnings_begin();
    Trial trial = trial_start("-fields none -axes x,vx -cells 16,16 -lower 0,-6 -upper 1,6 -t_end 0.02 "
                              "-solver both -collision_rate 1000 -collisions %s -f0 %s",
                              operators[run % 2], starts[run / 2]);
    const double energy = trial_value(trial, "energy_kinetic");
    assert_ok(trial_finish(trial));
    warnings_end();
    assert_near(trial_value(trial, "energy_kinetic"), energy, 1e-12);
    assert_true(isfinite(trial_value(trial, "f_l2")));
    trial_destroy(&trial);
  }
}

/* <vx^4> - 3 <vx^2>^2, which is zero for a Maxwellian. */
static double fourth_cumulant(Trial trial) {
  SCRATCH_SCOPE;
  Distribution *f = simulation_distribution(trial.simulation, 0, 0);
  const Axis *vx = &f->species->velocity[0];
  const int nodes = f->space->gauss.count, points = vx->cells * nodes;
  double mean[3];
  for (int k = 0; k < 3; k++) {
    double *power = SCRATCH(double, points), *moment = SCRATCH(double, f->space->points);
    for (int i = 0; i < points; i++)
      power[i] = pow(axis_node(vx, &f->space->gauss, i / nodes, i % nodes), 2 * k);
    f->methods->integrals(f, STATE_NOW, 1, &(VelocityWeight){.along = {power}}, &moment);
    mean[k] = scalar_integral(f->space, moment);
  }
  return mean[2] / mean[0] - 3 * pow(mean[1] / mean[0], 2);
}

/* The anisotropy is a second moment, and those are set exactly. Only a higher one shows the drag and the
 * diffusion. Two beams along vx, as hot together as the gas is along vy. */
static void the_fourth_cumulant_decays_at_the_rate_of_its_operator(void **state) {
  (void)state;
  for (int run = 0; run < 4; run++) {
    Trial trial =
        trial_start(GAS "-f0 (exp(-(vx-0.8)^2/0.72)+exp(-(vx+0.8)^2/0.72))*exp(-vy^2/2) -degree 2 "
                        "-integrator rk3 -cells 1,24,12 -lower 0,-6,-6 -upper 1,6,6 -dt 0.01 -t_end 0.1 "
                        "-collision_rate 3 -collisions %s -solver %s",
                    operators[run % 2], solvers[run / 2]);
    const double first = fourth_cumulant(trial);
    assert_ok(trial_finish(trial));
    assert_near(log(first / fourth_cumulant(trial)) / 0.1 / (run % 2 ? 3 : 4 * 3), 1, 1e-3);
    trial_destroy(&trial);
  }
}

/* Under Dougherty's operator each of two beams stays a Gaussian: its offset from the common drift falls as
 * exp(-nu t), and its variance relaxes to T at twice that rate. */
static void two_unequal_beams_follow_the_exact_solution(void **state) {
  (void)state;
  const double share[2] = {0.75, 0.25}, offset[2] = {-0.5, 1.5}, temperature = 0.25 + 0.75, kept = exp(-0.2);
  const double variance = temperature + (0.25 - temperature) * kept * kept;
  double square = 0;
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      square += share[i] * share[j] * exp(-pow((offset[i] - offset[j]) * kept, 2) / (4 * variance)) /
                sqrt(4 * M_PI * variance);
  for (int solver = 0; solver < 2; solver++) {
    Trial trial =
        trial_run("-fields none -axes x,vx -cells 1,40 -lower 0,-5 -upper 1,7 -degree 2 -integrator rk3 "
                  "-f0 (0.75*exp(-2*(vx-0.5)^2)+0.25*exp(-2*(vx-2.5)^2))/sqrt(pi/2) -dt 0.01 -t_end 0.1 "
                  "-collisions dougherty -collision_rate 2 -solver %s",
                  solvers[solver]);
    assert_near(trial_value(trial, "f_l2"), sqrt(square), 1e-5);
    trial_destroy(&trial);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_point_keeps_its_particles_momentum_and_energy),
      cmocka_unit_test(anisotropy_decays_at_the_rate_of_its_operator),
      cmocka_unit_test(the_train_agrees_with_the_full_grid),
      cmocka_unit_test(a_tight_tolerance_holds_in_a_strong_flow),
      cmocka_unit_test(a_full_grid_that_is_cut_along_velocity_agrees_with_the_train),
      cmocka_unit_test(a_faint_wave_stays_right_while_the_mean_relaxes),
      cmocka_unit_test(the_step_is_of_second_order),
      cmocka_unit_test(frequent_collisions_do_not_set_the_step),
      cmocka_unit_test(a_vacuum_and_a_negative_temperature_give_no_nan),
      cmocka_unit_test(the_fourth_cumulant_decays_at_the_rate_of_its_operator),
      cmocka_unit_test(two_unequal_beams_follow_the_exact_solution),
  };
  return RUN_TESTS(tests);
}
