/* Problems that are the same in another guise must give the same history. */
#include <math.h>

#include "../support/trial.h"

#define SHORT "-t_end 0.1 -dt 0.01 "

static const struct {
  const char *options;
  double tolerance;
} solvers[] = {{"-solver full", 1e-12}, {"-solver tt -tt_tol 1e-11", 1e-7}};

/* The skew problem, with a, b and c for the letters of the drift, the space axis and the magnetic field. */
#define SKEW_FORMULAS(a, b, c)                                                                               \
  "-E" a "0 0.1*cos(" b "+1) -E" b "0 0.3*sin(" b ") -B" c "0 0.2+0.3*sin(" b "+2) -f0 exp(-(v" a            \
  "-0.3)^2/0.8-(v" b "+0.2)^2)*(1+0.3*cos(" b ")+0.1*sin(2*" b "+v" a "*v" b "))"
#define SKEW(a, b, c)                                                                                        \
  SHORT "-axes " b ",v" a ",v" b                                                                             \
        " -cells 4,5,4 -lower 0,-2,-2.5 -upper 2*pi,2,2.5 " SKEW_FORMULAS(a, b, c) " "
#define COLUMNS(a, b, c)                                                                                     \
  {                                                                                                          \
    "energy_E" a, "energy_E" b, "energy_B" c, "particles", "particles_lost", "momentum_" a, "momentum_" b,   \
        "E" b "_mode1", "energy_kinetic", "f_l2", "gauss_error"                                              \
  }
enum { FIELD_ENERGIES = 3, EXTENSIVE_COLUMNS = 7, ALL_COLUMNS = 11 };
static const char *const skew_columns[] = COLUMNS("x", "y", "z");

static void assert_alike(Trial trial, const char *const *columns, Trial original, int count, double factor,
                         double tolerance) {
  for (int c = 0; c < count; c++) {
    double expected = factor * trial_value(original, skew_columns[c]);
    assert_near(trial_value(trial, columns[c]), expected, tolerance * fmax(1, fabs(expected)));
  }
}

static void permuting_the_axes_cyclically_changes_nothing(void **state) {
  (void)state;
  const char *const decks[] = {SKEW("y", "z", "x"), SKEW("z", "x", "y")};
  const char *const columns[][ALL_COLUMNS] = {COLUMNS("y", "z", "x"), COLUMNS("z", "x", "y")};
  for (int s = 0; s < 2; s++) {
    Trial original = trial_run(SKEW("x", "y", "z") "%s", solvers[s].options);
    for (int turn = 0; turn < 2; turn++) {
      Trial permuted = trial_run("%s%s", decks[turn], solvers[s].options);
      assert_alike(permuted, columns[turn], original, ALL_COLUMNS, 1, solvers[s].tolerance);
      trial_destroy(&permuted);
    }
    trial_destroy(&original);
  }
}

static void embedding_in_2d3v_gives_the_same_per_unit_of_added_length(void **state) {
  (void)state;
  for (int s = 0; s < 2; s++) {
    Trial original = trial_run(SKEW("x", "y", "z") "%s", solvers[s].options);
    Trial embedded =
        trial_run(SHORT "-axes x,y,vx,vy,vz -cells 2,4,5,4,2 -lower 0,0,-2,-2.5,-1 "
                        "-upper 7,2*pi,2,2.5,1 %s " SKEW_FORMULAS("x", "y", "z") "*0.75*(1-vz^2)",
                  solvers[s].options);
    assert_alike(embedded, skew_columns, original, EXTENSIVE_COLUMNS, 7, solvers[s].tolerance);
    trial_destroy(&embedded);
    trial_destroy(&original);
  }
}

static void two_species_of_one_charge_to_mass_ratio_act_as_one(void **state) {
  (void)state;
  for (int s = 0; s < 2; s++) {
    Trial original = trial_run(SKEW("x", "y", "z") "-integrator rk3 %s", solvers[s].options);
    Trial split = trial_run(SKEW("x", "y", "z") "-integrator rk3 -species a,b -a_charge 0.25 -a_mass 0.25 "
                                                "-b_charge 0.75 -b_mass 0.75 %s",
                            solvers[s].options);
    assert_alike(split, skew_columns, original, FIELD_ENERGIES, 1, solvers[s].tolerance);
    assert_near(trial_value(split, "energy_total"), trial_value(original, "energy_total"), 1e-6);
    trial_destroy(&split);
    trial_destroy(&original);
  }
}

static void a_uniform_applied_b_acts_as_the_plasma_s_own(void **state) {
  (void)state;
  for (int s = 0; s < 2; s++) {
    Trial original = trial_run(SKEW("x", "y", "z") "%s", solvers[s].options);
    Trial applied =
        trial_run(SKEW("x", "y", "z") "-Bz0 0.3*sin(y+2) -Bz_external 0.2 %s", solvers[s].options);
    assert_alike(applied, skew_columns, original, 2, 1, solvers[s].tolerance);
    assert_near(trial_value(applied, "energy_Bz"), trial_value(original, "energy_Bz") - M_PI * 0.04, 1e-7);
    trial_destroy(&applied);
    trial_destroy(&original);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(permuting_the_axes_cyclically_changes_nothing),
      cmocka_unit_test(embedding_in_2d3v_gives_the_same_per_unit_of_added_length),
      cmocka_unit_test(two_species_of_one_charge_to_mass_ratio_act_as_one),
      cmocka_unit_test(a_uniform_applied_b_acts_as_the_plasma_s_own),
  };
  return RUN_TESTS(tests);
}
