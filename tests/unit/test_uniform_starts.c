/* A uniform plasma has no field, whatever -gauss_start makes of the round-off in its charge. */
#include <math.h>

#include "../support/trial.h"
#include "base/random.h"
#include "plasma/plasma.h"

enum { STARTS = 500 };

static double maxwellian(void *context, const double at[COORDINATE_COUNT]) {
  const double *density = context;
  return *density * exp(-(at[AT_VX] * at[AT_VX] + at[AT_VY] * at[AT_VY] + at[AT_VZ] * at[AT_VZ]) / 2);
}

static int pick(uint64_t *key, int least, int most) {
  *key = random_key(*key, 0);
  return least + (int)(random_uniform(*key, 0) * (most - least + 1));
}

static double pick_scale(uint64_t *key, double decades) {
  *key = random_key(*key, 0);
  return pow(10, decades * (2 * random_uniform(*key, 0) - 1));
}

/* One to three axes of space in any order, one or two species, and as many cells as keep it quick. */
static Problem draw_problem(uint64_t key, double density[2]) {
  Problem problem = {.space_axes = pick(&key, 1, 3), .light_speed = 1, .gauss_start = true, .t_end = 1};
  const int axes = problem.space_axes, first = pick(&key, 0, 2);
  problem.degree = pick(&key, 0, (int[]){4, 2, 1}[axes - 1]);
  problem.species_count = pick(&key, 1, 2);
  double length = pick_scale(&key, 3);
  for (int a = 0; a < axes; a++)
    problem.space[a] = axis_of(AT_X + (first + a) % 3, pick(&key, 1, (int[]){40, 7, 3}[axes - 1]),
                               -length / 3, length * pick_scale(&key, 0.5));
  for (int s = 0; s < problem.species_count; s++) {
    density[s] = pick_scale(&key, 6);
    Species *species = &problem.species[s];
    *species = (Species){.name = "",
                         .charge = (s ? 1 : -1) * pick_scale(&key, 1),
                         .mass = 1,
                         .velocity_axes = axes,
                         .start = {maxwellian, &density[s], 7U << AT_VX, .origin = "-f0"},
                         .train = {.tolerance = 1e-8, .moments = 2}};
    for (int a = 0; a < axes; a++) {
      species->velocity[a] = axis_of(AT_VX + (first + a) % 3, pick(&key, 3, axes == 1 ? 20 : 4), -4, 5);
      species->train.order[a] = problem.space[a].coordinate;
      species->train.order[axes + a] = species->velocity[a].coordinate;
    }
  }
  return problem;
}

/* The root mean square of E, over the field that the species' charges would make across the box. */
static double relative_field(const Problem *problem, Solver solver) {
  Mesh *space = mesh_create(&world, problem->space, problem->space_axes, problem->degree);
  Plasma plasma = plasma_create(problem, space, NULL, solver);
  assert_ok(plasma_start(&plasma, NULL, NULL));
  double charge = 0, length = 0, volume = mesh_volume(space);
  for (int s = 0; s < problem->species_count; s++)
    charge += fabs(problem->species[s].charge) * plasma.ledger[s].start_particles / volume;
  for (int a = 0; a < problem->space_axes; a++) length = fmax(length, axis_length(&problem->space[a]));
  double field = sqrt(2 * field_energy(&plasma.field_model, plasma.fields) / volume);
  plasma_destroy(&plasma);
  mesh_destroy(&space);
  return field / (charge * length);
}

/* One process takes all the starts; more take a share, which differs with their number. */
static void assert_no_field(Solver solver, double bound) {
  double worst = 0;
  for (int seed = world.size - 1; seed < STARTS; seed += world.size * world.size) {
    double density[2];
    Problem problem = draw_problem(seed, density);
    double field = relative_field(&problem, solver);
    if (!(field <= bound)) fail_msg("seed %d has the relative field %g", seed, field);
    worst = fmax(worst, field);
  }
  print_message("the largest relative field: %.2e\n", worst);
}

static void uniform_full_grids_keep_e_at_round_off(void **state) {
  (void)state;
  assert_no_field(SOLVER_FULL, 1e-15);
}

static void uniform_trains_keep_e_at_round_off(void **state) {
  (void)state;
  assert_no_field(SOLVER_TRAIN, 1e-14);
}

static void a_uniform_plasma_stays_uniform(void **state) {
  (void)state;
  Trial trial = trial_run("-options_file tests/faults/gauss_start_crawls.opts -solver full");
  assert_int_equal(trial_progress(trial).step, 1);
  assert_at_most(trial_value(trial, "energy_Ex"), 1e-28);
  trial_destroy(&trial);

  trial = trial_start("-options_file tests/faults/gauss_start_invents_field.opts -solver full -t_end 0.5");
  double particles = trial_value(trial, "particles");
  assert_at_most(trial_value(trial, "energy_Ey"), 1e-28);
  assert_ok(trial_finish(trial));
  assert_near(trial_value(trial, "particles"), particles, 1e-10 * particles);
  trial_destroy(&trial);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(uniform_full_grids_keep_e_at_round_off),
      cmocka_unit_test(uniform_trains_keep_e_at_round_off),
      cmocka_unit_test(a_uniform_plasma_stays_uniform),
  };
  return RUN_TESTS(tests);
}
