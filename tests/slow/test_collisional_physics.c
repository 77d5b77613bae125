/* Collisions against theory, for both solvers on 1 and 3 processes. */
#include <math.h>
#include <string.h>

#include "../support/reference.h"

#define QUIET "-snapshot_every 0 -checkpoint_every 0 "

typedef struct {
  const char *solver;
  int processes;
} Way;

enum { WAYS = 4 };
static const Way ways[WAYS] = {{"full", 1}, {"full", 3}, {"tt", 1}, {"tt", 3}};
static const char *const operators[] = {"dougherty", "bgk"};

static const char *run(Way way, const char *options) {
  return expect_code(program_run(way.processes, QUIET "-solver %s %s", way.solver, options), 0).folder;
}

static void landau_damping_follows_linear_theory(void **state) {
  (void)state;
  const char *const cases[][2] = {{"dougherty", "0.1"}, {"dougherty", "1"}, {"bgk", "0.5"}};
  for (const Way *way = ways; way < ways + WAYS; way++)
    for (int c = 0; c < 3; c++) {
      const char *name = text("%s_%s", cases[c][0], cases[c][1]);
      const Column truth = csv_column("tests/reference/collisional_landau.csv", name);
      const Column got =
          history_column(run(*way, text("-options_file tests/reference/collisional_landau.opts "
                                        "-collisions %s -collision_rate %s",
                                        cases[c][0], cases[c][1])),
                         "Ex_mode1");
      assert_int_equal(got.rows, truth.rows);
      double worst = 0;
      for (int i = 0; i < truth.rows; i++) worst = fmax(worst, fabs(got.value[i] - truth.value[i]));
      assert_reported(worst / truth.value[0], 0.005, "%s, %s on %d", name, way->solver, way->processes);
    }
}

/* From the first and the last peak after t = 14, by when the heat mode is gone, each refined by a parabola
 * through the logarithms. */
static double rate_of_peaks(const char *folder) {
  const Column time = history_column(folder, "time"), mode = history_column(folder, "Ex_mode1");
  double when[2] = {0}, height[2] = {0};
  for (int i = 1, found = 0; i < time.rows - 1; i++) {
    const double before = log(mode.value[i - 1]), here = log(mode.value[i]), after = log(mode.value[i + 1]);
    if (time.value[i] < 14 || here < before || here < after) continue;
    const double shift = (after - before) / (2 * (2 * here - before - after));
    when[found] = time.value[i] + shift * (time.value[i + 1] - time.value[i]);
    height[found] = here + shift * (after - before) / 4;
    found = 1;
  }
  return (height[1] - height[0]) / (when[1] - when[0]);
}

static void the_rate_in_three_velocities_is_that_of_theory(void **state) {
  (void)state;
  for (const Way *way = ways; way < ways + WAYS; way++) {
    const char *folder = run(*way, "-options_file inputs/collisional_landau.opts -cells 6,12,6,6 -degree 2 "
                                   "-integrator rk3 -dt 0.05");
    assert_reported(fabs(rate_of_peaks(folder) / -0.12286 - 1), 0.01, "%s on %d", way->solver,
                    way->processes);
  }
}

/* Over the history, relative to the first value. */
static double largest_change(const char *folder, const char *name) {
  const Column column = history_column(folder, name);
  double worst = 0;
  for (int i = 0; i < column.rows; i++) worst = fmax(worst, fabs(column.value[i] / column.value[0] - 1));
  return worst;
}

#define NARROW_BOX "-fields none -axes x,vx,vy -cells 3,10,8 -lower 0,-4,-4 -upper 1,4,4 -dt 0.005 "

static void a_thousand_steps_in_a_narrow_box_conserve(void **state) {
  (void)state;
  const char *const invariants[] = {"particles", "momentum_x", "momentum_y", "energy_kinetic"};
  for (const Way *way = ways; way < ways + WAYS; way++)
    for (int c = 0; c < 4; c++) {
      const char *folder =
          run(*way, text(NARROW_BOX "-f0 'exp(-(vx-0.5)^2/2.4 - (vy+0.3)^2/1.6) * (1 + 0.3*sin(2*vx+vy))' "
                                    "-t_end 5 -collision_rate 2 -collisions %s -degree %d -integrator %s",
                         operators[c % 2], 1 + c / 2, c / 2 ? "rk3" : "scheme1"));
      assert_int_equal(summary_number(folder, "steps"), 1000);
      double worst = 0;
      for (int i = 0; i < 4; i++) worst = fmax(worst, largest_change(folder, invariants[i]));
      const double bound = strcmp(way->solver, "tt") ? 1e-12 : 1e-11; /* each truncation has its round-off */
      assert_reported(worst, bound, "%s at degree %d, %s on %d", operators[c % 2], 1 + c / 2, way->solver,
                      way->processes);
    }
}

static void anisotropy_decays_at_the_rate_of_its_operator(void **state) {
  (void)state;
  for (const Way *way = ways; way < ways + WAYS; way++)
    for (int o = 0; o < 2; o++) {
      const char *folder = run(*way, text(NARROW_BOX "-f0 'exp(-vx^2/2.4 - vy^2/1.2)' -t_end 1 "
                                                     "-collision_rate 0.7 -collisions %s",
                                          operators[o]));
      const Column x = history_column(folder, "energy_vx"), y = history_column(folder, "energy_vy");
      const double rate = log((x.value[0] - y.value[0]) / (x.value[x.rows - 1] - y.value[x.rows - 1]));
      assert_reported(fabs(rate / (o ? 0.7 : 1.4) - 1), 0.01, "%s, %s on %d", operators[o], way->solver,
                      way->processes);
    }
}

/* The command fails if a plateau is more than 2% from Euler's. */
static void the_shock_tube_has_eulers_plateaus(void **state) {
  (void)state;
  for (const Way *way = ways; way < ways + WAYS; way++)
    for (int o = 0; o < 2; o++) {
      const char *command =
          text("tools/ttdg-tools theory sod -n %d -o '%s' -- -cells 96,24 -solver %s -collisions %s",
               way->processes, temporary_path(), way->solver, operators[o]);
      const char *table = expect_code(shell_run(command), 0).out;
      assert_contains(table, "0.60857");
      print_message("%s, %s on %d\n%s", operators[o], way->solver, way->processes, table);
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(landau_damping_follows_linear_theory),
      cmocka_unit_test(the_rate_in_three_velocities_is_that_of_theory),
      cmocka_unit_test(a_thousand_steps_in_a_narrow_box_conserve),
      cmocka_unit_test(anisotropy_decays_at_the_rate_of_its_operator),
      cmocka_unit_test(the_shock_tube_has_eulers_plateaus),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
