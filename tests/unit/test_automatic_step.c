/* The automatic step is stable under each of its limits, and is no shorter than they ask. */
#include <math.h>

#include "../support/trial.h"
#include "base/memory.h"
#include "fields/gauss_law.h"
#include "fields/maxwell.h"

static const char *const integrators[] = {"scheme1", "rk3"};

static void it_is_the_share_cfl_of_the_vlasov_limit(void **state) {
  (void)state;
  const double number[2][MAX_NODES] = {{1, 1. / 3, 0.148, 0.075, 0.047}, {1.25, 0.409, 0.209, 0.130, 0.089}};
  for (int i = 0; i < 2; i++)
    for (int degree = 0; degree <= MAX_DEGREE; degree++) {
      Trial trial =
          trial_start("-solver full -axes y,vx,vy -cells 4,4,6 -lower 0,-1,-3 -upper 2,3,3 -f0 0 -mass 2 "
                      "-Ex0 0.5 -Bz0 0.25 -t_end 9 -cfl 0.5 -degree %d -integrator %s",
                      degree, integrators[i]);
      double rate = 3 / 0.5 + (0.5 + 3 * 0.25) / 2 + 3 * 0.25 / 2;
      assert_near(trial_progress(trial).dt, 0.5 * number[i][degree] / rate, 1e-14);
      trial_destroy(&trial);
    }
}

/* The final over the first energy of a run with a jump in its density, whose L2 norm must not have grown. */
static double energy_ratio(const char *integrator, int degree, double cfl) {
  Trial trial = trial_start("-solver full -axes x,vx -cells 6,8 -lower 0,-1.5 -upper 2*pi,1.5 -gauss_start "
                            "-f0 0.5*exp(-2*vx^2)*(1+0.3*(x<2)) -t_end 12 -degree %d -integrator %s -cfl %g",
                            degree, integrator, cfl);
  double norm = trial_value(trial, "f_l2"), energy = trial_value(trial, "energy_total");
  assert_ok(trial_finish(trial));
  assert_at_most(trial_value(trial, "f_l2"), norm);
  assert_true(trial_progress(trial).time == trial.settings->problem.t_end);
  double ratio = trial_value(trial, "energy_total") / energy;
  trial_destroy(&trial);
  return ratio;
}

/* At degree 0 the upwind flux heats the plasma at any step. So the step's own part in the energy is measured
 * against a run whose steps are a third as long. */
static void it_is_stable_at_every_degree(void **state) {
  (void)state;
  for (int degree = 0; degree <= MAX_DEGREE; degree++) {
    double with_short_steps = energy_ratio("rk3", degree, 0.3);
    if (degree > 0) assert_at_most(with_short_steps, 1);
    for (int i = 0; i < 2; i++)
      assert_near(energy_ratio(integrators[i], degree, 0.9), with_short_steps, degree ? 1e-3 : 3e-3);
  }
}

static void it_follows_the_plasma_frequency_in_a_long_box(void **state) {
  (void)state;
  for (int i = 0; i < 2; i++) {
    Trial trial =
        trial_start(SHIPPED("landau") "-solver full -let_k 2*pi/1000 -let_alpha 1e-4 -cells 16,12,12 "
                                      "-t_end 20*pi -integrator %s",
                    integrators[i]);
    double amplitude = trial_value(trial, "Ey_mode1");
    assert_ok(trial_finish(trial));
    assert_near(trial_value(trial, "Ey_mode1") / amplitude, 1, 0.05); /* after ten whole periods */
    trial_destroy(&trial);
  }
}

/* c^2 h^2 |curl E|^2 / 8, by which the energy exceeds the quantity that leapfrog conserves. */
static double leapfrog_excess(Trial trial, double h) {
  SCRATCH_SCOPE;
  const Mesh *space = simulation_space(trial.simulation);
  FieldModel maxwell = field_model_on(&maxwell_equations, space, trial.settings->problem.light_speed);
  Force now = simulation_fields(trial.simulation, 0);
  Fields fields = {{.points = space->points}, {.points = space->points}};
  for (int c = 0; c < 3; c++) {
    fields.e.component[c] = (double *)now.e[c];
    fields.b.component[c] = (double *)now.b[c];
  }
  const Vector half_step = field_rate(&maxwell, fields, vector_scratch_zeros(fields.e)).b;
  vector_scale(half_step, h / 2);
  return field_energy(&maxwell, (Fields){.b = half_step});
}

/* In a vacuum, rk3 loses energy in every stable step. Leapfrog conserves the energy less its excess at any
 * step, and that bounds the fields if the excess is at most cfl^2 of the energy. The last two steps may be
 * shorter, and are left out. */
static void assert_light_is_stable(Trial trial) {
  const Problem *problem = &trial.settings->problem;
  const double h = trial_progress(trial).dt, start = trial_value(trial, "energy_total");
  for (double before = start; trial_progress(trial).time + 2.5 * h < problem->t_end;) {
    assert_ok(simulation_step(trial.simulation));
    double energy = trial_value(trial, "energy_total"), excess = leapfrog_excess(trial, h);
    if (problem->integrator == INTEGRATOR_RK3) {
      assert_at_most(energy, before * (1 + 1e-13));
    } else {
      assert_near(energy - excess, start, 1e-12 * start);
      assert_at_most(excess, problem->cfl * problem->cfl * energy);
    }
    before = energy;
  }
  assert_in_range(trial_progress(trial).step, 15, 1000);
  trial_destroy(&trial);
}

static void it_follows_light_in_one_to_three_dimensions(void **state) {
  (void)state;
  const char *const grids[] = {
      "-axes x,vx,vy -cells 4,1,1 -lower 0,-1,-1 -upper 1,1,1",
      "-axes x,y,vx,vy -cells 4,2,1,1 -lower 0,0,-1,-1 -upper 1,0.5,1,1",
      "-axes x,y,z,vx,vy,vz -cells 2,2,2,1,1,1 -lower 0,0,0,-1,-1,-1 -upper 1,1,1,1,1,1"};
  const char *const noise[] = {"sin(99*x)", "sin(99*x*y)", "sin(99*x*y*z)"};
  for (int i = 0; i < 2; i++)
    for (int d = 0; d < 3; d++)
      for (int degree = 0; degree <= MAX_DEGREE - (d == 2 ? 3 : d); degree++)
        assert_light_is_stable(
            trial_start("-solver full %s -f0 0 -charge 0 -Bz0 %s -light_speed 100 -t_end %g -degree %d "
                        "-integrator %s",
                        grids[d], noise[d], 0.05 / (degree + 1), degree, integrators[i]));
}

static void it_foresees_a_field_that_grows_from_zero(void **state) {
  (void)state;
  /* A cold, fast beam: within the plasma frequency's limit, its field would throw it across many cells. */
  Trial trial = trial_start("-solver full -axes x,vx -cells 1,400 -lower 0,-1.5 -upper 1000,1.5 -degree 1 "
                            "-f0 exp(-(vx-1)^2/0.005)/sqrt(0.005*pi) -t_end 0.5");
  double h = trial_progress(trial).dt, field_at_its_end = h;
  assert_at_most(h * field_at_its_end / (3. / 400), 1. / 3);
  assert_ok(trial_finish(trial));
  assert_near(trial_value(trial, "momentum_x") / 1000, cos(0.5), 1e-3);
  trial_destroy(&trial);
}

static void it_lands_on_t_end_without_a_sliver(void **state) {
  (void)state;
  Trial trial = trial_run("-solver full -axes x,vx -cells 4,2 -lower 0,-1 -upper 4,1 -f0 0 -t_end 0.90001");
  Progress progress = trial_progress(trial);
  assert_true(progress.time == 0.90001);
  assert_int_equal(progress.step, 4);
  assert_near(progress.dt, 0.150005, 1e-12);
  trial_destroy(&trial);
}

/* In a vacuum the energy of light may waver by the leapfrog's error, but not grow. */
static void it_does_not_pump_light_by_wavering(void **state) {
  (void)state;
  Trial trial = trial_start("-solver full -axes x,vx,vy -cells 64,2,2 -lower -10,-1,-1 -upper 10,1,1 -f0 0 "
                            "-Ey0 0.03*exp(-x^2/4)*cos(10*x) -t_end 200");
  double start = trial_value(trial, "energy_total");
  assert_ok(trial_finish(trial));
  assert_near(trial_value(trial, "energy_total") / start, 1, 0.3);
  trial_destroy(&trial);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_is_the_share_cfl_of_the_vlasov_limit),
      cmocka_unit_test(it_is_stable_at_every_degree),
      cmocka_unit_test(it_follows_the_plasma_frequency_in_a_long_box),
      cmocka_unit_test(it_follows_light_in_one_to_three_dimensions),
      cmocka_unit_test(it_foresees_a_field_that_grows_from_zero),
      cmocka_unit_test(it_does_not_pump_light_by_wavering),
      cmocka_unit_test(it_lands_on_t_end_without_a_sliver),
  };
  return RUN_TESTS(tests);
}
