/* -background, Boltzmann electrons, accelerations and -density. */
#include <math.h>

#include "../support/histories.h"

#define DECK(name) NO_FILES "-options_file tests/models/" name ".opts "

static double first(const char *folder, const char *name) {
  return history_column(folder, name).value[0];
}

static void the_background_is_what_the_deck_says(void **state) {
  (void)state;
  const Outcome none = expect_code(program_run(1, DECK("slab")), 0);
  assert_near(first(none.folder, "energy_Ex"), 8. / 3, 1e-13);
  assert_contains(none.out, "background  none");
  const Outcome uniform = expect_code(program_run(1, DECK("slab") "-background uniform"), 0);
  assert_at_most(first(uniform.folder, "energy_Ex"), 1e-25);
  assert_contains(uniform.out, "uniform charge density of -1,");
  assert_contains(program_run(1, DECK("slab") "-background uniform -species e,i -e_charge -1").out,
                  "background  none needed");
  /* The charge 1 - x/2 has E = x - x^2/4 - 2/3. */
  assert_near(first(run_quietly(3, DECK("slab") "-background -x/2 -degree 3"), "energy_Ex"), 8. / 45, 1e-13);
  assert_near(first(run_quietly(1, DECK("slab") "-fields maxwell -gauss_start -permittivity 2"), "energy_Ex"),
              4. / 3, 1e-13);
  assert_contains(program_run(1, DECK("slab") "-ends_x periodic").err, "mean charge density 1, whose field");
  expect_error(program_run_in(none.folder, 1, DECK("slab") "-background uniform -restart"), 2,
               "written with -background none");
}

/* Boltzmann electrons screen a faint ripple a cos(k . x) of the ions to phi = a / (k^2 + 1/T). */
static void boltzmann_electrons_screen_a_ripple(void **state) {
  (void)state;
  const char *ripple = "-boltzmann_temperature 2 -degree 4 -t_end 0.01";
  const double line = 4 * M_PI * pow(1e-4 * 0.5 / 0.75, 2) / 4,
               plane = 16 * M_PI * M_PI * pow(1e-4 * 0.5 / 1, 2) / 4;
  assert_near(first(run_quietly(1, DECK("ion_sound") "%s", ripple), "energy_Ex") / line, 1, 1e-6);
  assert_near(
      first(run_quietly(3, DECK("ion_sound") "%s -ends_x reflect -field_ends_x mirror -lower 0,-2.6", ripple),
            "energy_Ex") /
          line,
      1, 1e-6);
  assert_near(first(run_quietly(2,
                                DECK("ion_sound") "%s -axes x,y,vx,vy -cells 4,4,4,4 -lower 0,0,-1.6,-1.6 "
                                                  "-upper 4*pi,4*pi,1.6,1.6 -f0 'exp(-(vx^2 + vy^2)/0.2)' "
                                                  "-density '1 + 1e-4*cos(k*(x + y))'",
                                ripple),
                    "energy_Ey") /
                  plane,
              1, 1e-5);
}

/* In front of a wall at the potential -V T, a slab of ions has E^2 / 2 = V - 1 + exp(-V), and the energy
 * of that field is the integral of E / 2 over the potential. */
static double sheath_energy(double depth) {
  enum { STEPS = 100000 };
  double energy = 0;
  for (int k = 0; k < STEPS; k++) {
    const double drop = depth * (k + 0.5) / STEPS;
    energy += sqrt(2 * (drop + expm1(-drop))) / 2 * depth / STEPS;
  }
  return energy;
}

#define SHEATH DECK("slab") "-background uniform -boltzmann_temperature 1 -degree 3 -t_end 1e-3 "
#define PLANE "-axes x,y,vx,vy -lower 0,0,-5,-5 -f0 'exp(-(vx^2 + vy^2)/2)' "

static void newton_s_iteration_finds_a_sheath_of_fifty_temperatures(void **state) {
  (void)state;
  const double energy = sheath_energy(50);
  const char *both = run_quietly(3, SHEATH "-cells 60,16 -upper 60,8 -potential_x -50");
  assert_near(first(both, "energy_Ex") / (2 * energy), 1, 1e-6);
  assert_at_most(history_peak(both, "gauss_error"), 1e-11);
  assert_near(first(run_quietly(1, SHEATH
                                "-cells 30,16 -upper 30,8 -potential_x 0,-50 -field_ends_x mirror,conductor"),
                    "energy_Ex") /
                  energy,
              1, 1e-6);
  assert_near(
      first(run_quietly(2, SHEATH PLANE "-cells 60,1,4,4 -upper 60,1,5,5 -potential_x -50"), "energy_Ex") /
          (2 * energy),
      1, 1e-6);
  const char *corners = run_quietly(
      1, SHEATH PLANE "-cells 8,8,4,4 -upper 8,8,5,5 -potential_x -50,3 -ends_y absorb -potential_y 1,-5");
  assert_at_most(history_peak(corners, "gauss_error"), 1e-9);
}

static void a_strong_sound_wave_keeps_its_energy_and_restarts(void **state) {
  (void)state;
  for (int w = 0; w < WAYS; w++) {
    const char *folder = expect_exact_restart(
        1,
        text(DECK("ion_sound") "-cells 12,24 -density '1 + 0.3*cos(k*x)' -dt 0.015625 -history_every 0.25 %s",
             ways[w]),
        0.25, 0.5);
    assert_at_most(history_change(folder, "energy_total"), 1e-4);
    assert_true(history_change(folder, "energy_boltzmann") > 0.03);
  }
}

static void an_isothermal_atmosphere_stays_as_it_is(void **state) {
  (void)state;
  for (int w = 0; w < 3; w++) {
    const char *folder = run_quietly(1, DECK("atmosphere") "-t_end 2 %s %s",
                                     w == 2 ? "-charge 2 -mass 3 -fields none" : "", ways[w]);
    assert_at_most(history_change(folder, "energy_vx"), 1e-4);
    assert_at_most(history_peak(folder, "momentum_x") / history_peak(folder, "particles"), 1e-4);
  }
}

/* The neutral species also shows that no field reaches it. */
static void an_acceleration_acts_on_its_own_species(void **state) {
  (void)state;
  for (int w = 0; w < WAYS; w++) {
    const char *folder =
        run_quietly(1,
                    NO_FILES "-species a,b,n -axes x,vx,vy -degree 2 -cells 1,16,16 -lower 0,-8,-8 -upper "
                             "8,8,8 -fields none -mass 2 -a_charge -3 -n_charge 0 "
                             "-f0 'exp(-(vx^2 + vy^2)/2)' -density 1/8 -Ex_external 1 -a_acceleration_x 1 "
                             "-n_acceleration_y -2 -dt 0.02 -t_end 0.2 %s",
                    ways[w]);
    assert_near(history_last(folder, "momentum_x_a"), 0.2 * (2 - 3), 1e-7);
    assert_near(history_last(folder, "momentum_x_b"), 0.2, 1e-7);
    assert_near(history_last(folder, "momentum_x_n"), 0, 1e-7);
    assert_near(history_last(folder, "momentum_y_n"), -0.8, 1e-6);
  }
}

static void a_start_has_exactly_its_density_and_is_reversed_to_it(void **state) {
  (void)state;
  for (int w = 0; w < 2; w++) {
    const char *folder = run_quietly(1 + w,
                                     DECK("ion_sound") "-f0 '7*exp(-vx^2/(0.2 + 0.05*sin(k*x)))' -density '2 "
                                                       "+ sin(k*x)' -lower 0,-2.6 -t_end 0.01 -reverse %s",
                                     ways[w]);
    assert_near(first(folder, "particles"), 8 * M_PI, 1e-12);
    assert_at_most(summary_number(folder, "reversal_error"), 1e-4);
  }
}

static void bad_values_are_refused(void **state) {
  (void)state;
  const char *bad[][2] = {
      {"-background nothing", "give uniform, none, or a formula"},
      {"-background 'log(x - 1)'", "not a number"},
      {"-fields none", "no charge has a field"},
      {"-boltzmann_temperature 1", "these electrons are the background"},
      {"-background uniform -boltzmann_temperature 0", "above 0"},
      {"-background uniform -boltzmann_temperature 1 -fields maxwell", "give -fields poisson"},
      {"-background uniform -boltzmann_temperature 1 -charge -1", "start with positive ions"},
      {"-acceleration_y 1", "add vy to -axes"},
      {"-permittivity -1", "above 0"},
      {"-density x-1", "a density cannot be negative"},
      {"-density vx", "unknown name vx here"},
      {"-f0 '(x > 1)*exp(-vx^2)'", "no particles there to scale"}};
  for (int b = 0; b < 12; b++) expect_error(program_run(1, DECK("slab") "%s", bad[b][0]), 2, bad[b][1]);
}

/* In the one-sided field, the grid's shortest waves would grow at 0.09. */
static void cold_ions_stay_quiet_on_cells_of_forty_debye_lengths(void **state) {
  (void)state;
  const char *folder = run_quietly(
      1, DECK("ion_sound") "-degree 4 -let_k 0.02 -cells 8,8 -lower 0,-0.06 -upper 2*pi/k,0.06 -f0 "
                           "'exp(-vx^2/2e-4)' "
                           "-density '1 + 1e-6*noise(1,3)' -t_end 400 -history_every 4 -integrator split");
  assert_at_most(history_peak(folder, "energy_Ex") / first(folder, "energy_Ex"), 1.01);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_background_is_what_the_deck_says),
      cmocka_unit_test(boltzmann_electrons_screen_a_ripple),
      cmocka_unit_test(newton_s_iteration_finds_a_sheath_of_fifty_temperatures),
      cmocka_unit_test(a_strong_sound_wave_keeps_its_energy_and_restarts),
      cmocka_unit_test(an_isothermal_atmosphere_stays_as_it_is),
      cmocka_unit_test(an_acceleration_acts_on_its_own_species),
      cmocka_unit_test(a_start_has_exactly_its_density_and_is_reversed_to_it),
      cmocka_unit_test(bad_values_are_refused),
      cmocka_unit_test(cold_ions_stay_quiet_on_cells_of_forty_debye_lengths),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
