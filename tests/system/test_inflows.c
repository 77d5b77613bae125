/* What comes in through the ends: light, the fields of a reservoir, and particles that answer the outflow. */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "../support/histories.h"
#include "../support/runs.h"

#define DECK(name) NO_FILES "-options_file tests/models/" name ".opts "

static void a_wave_that_enters_has_its_amplitude(void **state) {
  (void)state;
  const char *runs[] = {
      "-solver full -integrator rk3", "-integrator split -Ey_incoming_x '0,a*sin(pi*t)'",
      "-solver full -degree 1 -cells 48,2,2 -field_flux central",
      "-integrator split -field_flux upwind -axes x,vx,vz -Ey_incoming_x 0 -Ez_incoming_x 'a*sin(pi*t),0'",
      ("-solver full -degree 1 -cells 48,2,2 -axes y,vx,vy -ends_x periodic -field_ends_x periodic "
       "-Ey_incoming_x 0 -ends_y absorb -field_ends_y open -Ex_incoming_y '0,a*sin(pi*t)'")};
  for (int r = 0; r < 5; r++)
    assert_near(history_last(run_quietly(1, DECK("light") "%s", runs[r]), "energy_total") / (0.09 * 4 / 2), 1,
                5e-3);
  /* At c = 2 the box holds one wavelength. */
  assert_near(history_last(run_quietly(2, DECK("light") "-light_speed 2 -t_end 4 -axes x,y,vx,vy -cells "
                                                        "4,2,2,2 -lower 0,0,-1,-1 -upper L,3,1,1"),
                           "energy_total") /
                  (0.09 * 12 / 2),
              1, 5e-3);
}

static void a_magnetised_flow_stays_uniform_and_restarts(void **state) {
  (void)state;
  const char *runs[] = {"-solver full -integrator rk3", "-integrator split -field_flux central",
                        "-solver full -field_flux alternating"};
  for (int r = 0; r < 3; r++) {
    const char *folder =
        expect_exact_restart(1, text(DECK("flow") "-dt 0.015625 -history_every 0.25 %s", runs[r]), 0.25, 0.5);
    assert_at_most(history_change(folder, "energy_Bz"), 1e-5);
    assert_at_most(history_change(folder, "energy_Ey"), 1e-5);
    assert_at_most(history_change(folder, "particles_i"), 1e-5);
  }
}

/* A gas whose particles leave at the rate 1/sqrt(2 pi) through each end. */
#define GAS                                                                                                  \
  NO_FILES "-axes x,vx -degree 2 -cells 8,24 -lower 0,-7 -upper 4,7 -fields none -let_M "                    \
           "'exp(-vx^2/2)/sqrt(2*pi)' -f0 M "

static void a_source_gives_back_what_has_left(void **state) {
  (void)state;
  for (int w = 0; w < 3; w++) {
    const char *folder = expect_exact_restart(
        1, text(GAS "-ends_x absorb -source 'outflow/4*M' -dt 0.0078125 -history_every 0.25 %s", ways[w]),
        0.25, 0.5);
    assert_true(history_last(folder, "particles_absorbed") > 0.35);
    assert_at_most(history_change(folder, "particles"), w == 2 ? 1e-5 : 1e-9);
    assert_at_most(particle_imbalance(folder, ""), 1e-13);
  }
}

/* The first has two steady pieces. The others must be sampled anew at each stage. */
static void any_formula_in_the_outflow_gives_the_same(void **state) {
  (void)state;
  const char *forms[] = {"(0.1 + outflow/8)*M", "(0.1 + abs(outflow)/8)*M", "(0.1 + outflow/8 + 0*t)*M"};
  for (int w = 0; w < 3; w++) {
    double added[3];
    for (int k = 0; k < 3; k++)
      added[k] = history_last(
          run_quietly(1, GAS "-ends_x reservoir,absorb -source '%s' -f_incoming '%s' -dt 0.01 -t_end 0.1 %s",
                      forms[k], forms[k], ways[w]),
          "particles");
    assert_near(added[1], added[0], 1e-10);
    assert_near(added[2], added[0], 1e-10);
  }
}

/* Until they have crossed, the particles that leave are those of the start. The wall emits half as many. */
static void a_wall_emits_with_its_yield(void **state) {
  (void)state;
  for (int w = 0; w < 3; w++) {
    const char *folder =
        expect_code(program_run(w + 1,
                                NO_FILES "-species a,b -axes x,y,vx,vy -degree 2 -cells 8,2,16,6 -lower "
                                         "0,0,-6,-5 -upper 4,3,6,5 -fields none "
                                         "-let_M 'exp(-(vx^2 + vy^2)/2)' -a_f0 M -a_density 1 -b_f0 0 "
                                         "-a_ends_x absorb -b_ends_x absorb,reservoir -f_incoming "
                                         "'0.5*outflow_a*M/sqrt(2*pi)' -t_end 0.05 %s",
                                ways[w]),
                    0)
            .folder;
    assert_near(history_last(folder, "particles_absorbed_a") / (2 * 3 * 0.05 / sqrt(2 * M_PI)), 1, 1e-3);
    assert_near(history_last(folder, "particles_b") / history_last(folder, "particles_absorbed_a"), 0.25,
                3e-4);
  }
}

static void a_reservoir_follows_time_and_misses_no_pulse(void **state) {
  (void)state;
  for (int w = 0; w < 3; w++) {
    const char *options = text(GAS "-f0 0 -ends_x reservoir,absorb %s", ways[w]);
    const char *ramp = expect_exact_restart(
        1, text("%s -f_incoming 't*M' -dt 0.0078125 -history_every 0.125", options), 0.125, 0.25);
    assert_near(history_last(ramp, "particles") / (0.25 * 0.25 / 2 / sqrt(2 * M_PI)), 1, 1e-4);
    const char *pulse =
        expect_code(program_run(1, "%s -f_incoming 'exp(-((t - 0.1234)/1e-5)^2)*M' -t_end 0.25", options), 0)
            .folder;
    assert_near(history_last(pulse, "particles") / (1e-5 / sqrt(2)), 1, 2e-3);
  }
}

static void write_text(const char *path, const char *contents) {
  file_write(path, contents, strlen(contents));
}

static void a_restart_needs_no_profile(void **state) {
  (void)state;
  const char *home = temporary_path(), *table = text("%s/a #1 (x).csv", home),
             *deck = text("%s/deck.opts", home);
  expect_code(shell_run(text("mkdir '%s'", home)), 0);
  write_text(deck, "-source \"profile(\"a #1 (x).csv\", x) * M\"\n");
  write_text(table, "x;rate\r\n0;0\r\n2;0,5\r\n4;1\r\n");
  const char *options =
      text(GAS "-options_file '%s' -integrator rk3 -dt 0.0078125 -history_every 0.125", deck);
  const char *whole = run_quietly(2, "%s -t_end 0.375", options),
             *broken = run_quietly(2, "%s -t_end 0.125", options);
  assert_near(history_last(whole, "particles_added"), 2 * 0.375, 1e-9);
  write_text(table, "0 1\n4 1\n");
  assert_contains(expect_code(program_run_in(broken, 2, "%s -t_end 0.25 -restart", options), 0).err,
                  "has changed since the run began");
  assert_int_equal(unlink(table), 0);
  expect_code(program_run_in(broken, 2, "%s -t_end 0.375 -restart", options), 0);
  expect_same_tables(whole, broken);
  expect_error(program_run(2, "%s -t_end 1", options), 2, "cannot be read");
  write_text(table, "0 1\n0.01 1\n0.02 1\n");
  assert_contains(program_run(1, "%s -t_end 1 -dry_run", options).err, "asks for values from 0 to 4");
}

static void bad_values_are_refused(void **state) {
  (void)state;
  const char *bad[][2] = {{"-field_ends_x conductor,open", "cannot enter through the lower end"},
                          {"-Ey_incoming_x x,0", "unknown name x here"},
                          {"-Ey_incoming_x 'log(t - 1),0'", "not a number"},
                          {"-Ez_incoming_x 1", "add vz to -axes"},
                          {"-Ex_incoming_y 1", "there is no space axis y"},
                          {"-field_ends_x reservoir -fields poisson", "has none"},
                          {"-f_incoming 1", "only a reservoir supplies"},
                          {"-ends_x reservoir -f_incoming 'sqrt(vx)'", "not a number"},
                          {"-ends_x reflect -source outflow", "there is no outflow to read"},
                          {"-source outflow_i", "names no species"},
                          {"-f0 outflow", "only -source and -f_incoming"}};
  for (int b = 0; b < 11; b++) expect_error(program_run(1, DECK("light") "%s", bad[b][0]), 2, bad[b][1]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_wave_that_enters_has_its_amplitude),
      cmocka_unit_test(a_magnetised_flow_stays_uniform_and_restarts),
      cmocka_unit_test(a_source_gives_back_what_has_left),
      cmocka_unit_test(any_formula_in_the_outflow_gives_the_same),
      cmocka_unit_test(a_wall_emits_with_its_yield),
      cmocka_unit_test(a_reservoir_follows_time_and_misses_no_pulse),
      cmocka_unit_test(a_restart_needs_no_profile),
      cmocka_unit_test(bad_values_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
