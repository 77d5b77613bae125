/* Maxwell's equations and the Gauss solve, on meshes of one to three dimensions. */
#include <math.h>
#include <stdlib.h>

#include "../support/harness.h"
#include "base/memory.h"
#include "base/random.h"
#include "fields/gauss_law.h"
#include "fields/maxwell.h"

static const Axis axes[3] = {
    {AT_Y, 5, -1, 2, {END_PERIODIC}}, {AT_Z, 3, 0, 4, {END_PERIODIC}}, {AT_X, 2, 0, 1.5, {END_PERIODIC}}};

static Vector random_vector(const Mesh *space, uint64_t key) {
  Vector vector = {.points = space->points};
  for (int c = 0; c < 3; c++) {
    vector.component[c] = SCRATCH(double, space->points);
    for (int i = 0; i < space->points; i++)
      vector.component[c][i] = random_centred(
          random_key(key, c), mesh_cell_number(space, i / space->nodes) * space->nodes + i % space->nodes);
  }
  return vector;
}

static Vector zero_vector(const Mesh *space) {
  Vector zero = random_vector(space, 0);
  vector_zero(zero);
  return zero;
}

static double dot(const Mesh *space, Vector u, Vector v) {
  double sum = 0;
  for (int c = 0; c < 3; c++) sum += scalar_product(space, u.component[c], v.component[c]);
  return sum;
}

/* dE/dt = c^2 curl B */
static Vector rate_of_e(const FieldModel *maxwell, Vector b) {
  Vector zero = zero_vector(maxwell->space);
  return field_rate(maxwell, (Fields){zero, b}, zero).e;
}

/* dB/dt = -curl E */
static Vector rate_of_b(const FieldModel *maxwell, Vector e) {
  Vector zero = zero_vector(maxwell->space);
  return field_rate(maxwell, (Fields){e, zero}, zero).b;
}

static void on_a_mesh(const Axis *on, int dimensions, int degree, void (*check)(const FieldModel *)) {
  SCRATCH_SCOPE;
  Mesh *space = mesh_create(&world, on, dimensions, degree);
  FieldModel maxwell = field_model_on(&maxwell_equations, space, 3);
  check(&maxwell);
  mesh_destroy(&space);
}

static void on_every_mesh(void (*check)(const FieldModel *)) {
  for (int dimensions = 1; dimensions <= 3; dimensions++)
    for (int degree = 0; degree <= MAX_DEGREE - 2 * (dimensions == 3); degree++)
      on_a_mesh(axes, dimensions, degree, check);
}

static void check_energy(const FieldModel *maxwell) {
  const Mesh *space = maxwell->space;
  Fields fields = {random_vector(space, 1), random_vector(space, 2)};
  Vector current = random_vector(space, 3);
  Fields rate = field_rate(maxwell, fields, current);
  double power = dot(space, fields.e, rate.e) + 9 * dot(space, fields.b, rate.b);
  assert_near(power, -dot(space, fields.e, current), 1e-12 * field_energy(maxwell, fields));
}

static void field_energy_changes_only_by_the_work_of_the_current(void **state) {
  (void)state;
  on_every_mesh(check_energy);
}

static void check_divergence_of_curl(const FieldModel *maxwell) {
  Vector e = zero_vector(maxwell->space), zero = zero_vector(maxwell->space);
  vector_add(e, 1e-3, rate_of_e(maxwell, random_vector(maxwell->space, 1)));
  assert_at_most(gauss_law_error(maxwell, e, zero.component[0]), 1e-13);
}

static void a_curl_has_no_divergence(void **state) {
  (void)state;
  on_every_mesh(check_divergence_of_curl);
}

static void check_gauss_solve(const FieldModel *maxwell) {
  const Mesh *space = maxwell->space;
  Vector e = random_vector(space, 1), added = vector_scratch_copy(e);
  double *charge = random_vector(space, 2).component[0];
  double before = gauss_law_error(maxwell, e, charge);
  gauss_law_satisfy(maxwell, e, charge);
  scalar_remove_mean(space, charge);
  assert_at_most(gauss_law_error(maxwell, e, charge), 1e-13 * before);

  vector_add(added, -1, e);
  Vector curl = rate_of_b(maxwell, added);
  assert_at_most(sqrt(dot(space, curl, curl)), 1e-13 * before);
  for (int c = 0; c < 3; c++)
    assert_near(scalar_integral(space, added.component[c]) / mesh_volume(space), 0, 1e-13 * before);
}

static void the_gauss_solve_adds_a_gradient_and_reaches_round_off(void **state) {
  (void)state;
  on_every_mesh(check_gauss_solve);
  on_a_mesh(&(Axis){AT_X, 100, 0, 1000, {END_PERIODIC}}, 1, 2, check_gauss_solve);
  on_a_mesh(&(Axis){AT_X, 1, 0, 1, {END_PERIODIC}}, 1, 0, check_gauss_solve);
}

static void check_uniform_charge(const FieldModel *maxwell) {
  const Mesh *space = maxwell->space;
  double *charge = SCRATCH(double, space->points);
  for (int draw = 0; draw < 8; draw++) {
    double level = random_centred(draw, 0) * pow(10, -4 * draw);
    for (int i = 0; i < space->points; i++) charge[i] = level;
    Vector e = zero_vector(space);
    assert_at_most(gauss_law_least_false_field(maxwell, e, charge), 1e-15 * fabs(level));
    gauss_law_satisfy(maxwell, e, charge);
    assert_at_most(sqrt(dot(space, e, e)), 1e-15 * fabs(level));
  }
}

static void a_uniform_charge_of_any_size_gets_no_field(void **state) {
  (void)state;
  on_every_mesh(check_uniform_charge);
}

static void check_least_false_field(const FieldModel *maxwell) {
  const Mesh *space = maxwell->space;
  Vector e = zero_vector(space);
  double *charge = random_vector(space, 2).component[0],
         least = gauss_law_least_false_field(maxwell, e, charge);
  gauss_law_satisfy(maxwell, e, charge);
  assert_near(least / sqrt(dot(space, e, e)), 0.55, 0.45);
}

static void one_iteration_bounds_the_missing_field_from_below(void **state) {
  (void)state;
  on_every_mesh(check_least_false_field);
}

static void check_divergence_of_b(const FieldModel *maxwell) {
  Vector b = random_vector(maxwell->space, 1);
  double before = gauss_law_divergence_b(maxwell, b);
  assert_at_most(1, before);
  vector_add(b, 0.1, rate_of_b(maxwell, random_vector(maxwell->space, 2)));
  assert_near(gauss_law_divergence_b(maxwell, b), before, 1e-13 * before);
}

static void faraday_s_law_keeps_the_divergence_of_b(void **state) {
  (void)state;
  on_every_mesh(check_divergence_of_b);
}

/* The power method on curl curl, whose largest eigenvalue is the square of the highest frequency. */
static void check_highest_frequency(const FieldModel *maxwell) {
  const Mesh *space = maxwell->space;
  Vector e = random_vector(space, 1);
  double square = 1;
  for (int i = 0; i < 60; i++) {
    SCRATCH_SCOPE;
    Vector curl_curl = rate_of_e(maxwell, rate_of_b(maxwell, e));
    vector_zero(e);
    vector_add(e, 1 / square, curl_curl);
    square = sqrt(dot(space, e, e));
  }
  assert_near(sqrt(square) / (maxwell->light_speed * field_highest_wavenumber(maxwell)), 0.985,
              0.015 + 1e-12);
}

static void the_highest_frequency_is_a_tight_bound(void **state) {
  (void)state;
  const Axis even[2] = {axis_of(AT_X, 4, 0, 1), axis_of(AT_Y, 2, 0, 0.7)};
  for (int degree = 0; degree <= MAX_DEGREE; degree++) on_a_mesh(even, 2, degree, check_highest_frequency);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(field_energy_changes_only_by_the_work_of_the_current),
      cmocka_unit_test(a_curl_has_no_divergence),
      cmocka_unit_test(the_gauss_solve_adds_a_gradient_and_reaches_round_off),
      cmocka_unit_test(a_uniform_charge_of_any_size_gets_no_field),
      cmocka_unit_test(one_iteration_bounds_the_missing_field_from_below),
      cmocka_unit_test(faraday_s_law_keeps_the_divergence_of_b),
      cmocka_unit_test(the_highest_frequency_is_a_tight_bound),
  };
  return RUN_TESTS(tests);
}
