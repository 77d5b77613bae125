/* What a full grid holds: its start, moments, projections, mirror image, files and memory. */
#include <math.h>
#include <string.h>

#include "../support/full_case.h"
#include "../support/harness.h"
#include "../support/terms.h"
#include "base/memory.h"

static void assert_moments(const Case *c) {
  SCRATCH_SCOPE;
  double *whole = sample_whole(c, 1), *out[MOMENTS], square_norm = 0;
  for (int m = 0; m < MOMENTS; m++) out[m] = SCRATCH(double, c->space->points);
  c->f->methods->moments(c->f, &(Moments){out[DENSITY],
                                          {out[0], out[1], out[2]},
                                          out[SQUARE],
                                          {out[MOMENTUM], out[MOMENTUM + 1], out[MOMENTUM + 2]}});
  for (int m = 0; m < MOMENTS; m++) assert_moment(c, whole, m, out[m]);
  for (int i = 0; i < c->points; i++) square_norm += whole[i] * whole[i];
  assert_near(c->f->methods->norm(c->f), sqrt(square_norm), 1e-12);

  const int last = c->species.velocity_axes - 1;
  const Axis *axis = &c->species.velocity[last];
  double *u = SCRATCH(double, (size_t)axis->cells * c->n);
  for (int i = 0; i < axis->cells * c->n; i++) u[i] = axis_node(axis, &c->space->gauss, i / c->n, i % c->n);
  VelocityWeight weight[2] = {{.over_gamma = true}};
  weight[0].along[last] = weight[1].along[last] = u;
  c->f->methods->integrals(c->f, STATE_NOW, 2, weight, out);
  assert_moment(c, whole, axis_component(axis), out[0]);
  assert_moment(c, whole, MOMENTUM + axis_component(axis), out[1]);
}

static void moments_and_norm_are_the_gauss_sums(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    Case *c = case_create(&grids[g], (Physics){.inverse_light_speed = g % 2 * 0.7}, next_cut());
    assert_moments(c);
    case_destroy(c);
  }
}

static void assert_projection(const Case *c, const double *whole, int a) {
  const int length = c->grid->axis[a].cells * c->n, count = c->space->points * length;
  double *rest = SCRATCH(double, count), at[COORDINATE_COUNT] = {0};
  c->f->methods->project(c->f, a - c->grid->space_axes, rest);
  for (int k = 0; k < c->own_points; k++) {
    int i = own_index(c, k), point = k / c->velocity_points, node = node_of(c, a, i);
    double kept = c->space->weight[point] * axis_weight(&c->grid->axis[a], &c->space->gauss, node);
    rest[point * length + cell_of(c, a, i) * c->n + node] -= locate(c, i, at) * whole[i] / kept;
  }
  for (int k = 0; k < count; k++) assert_near(rest[k], 0, 1e-12);
}

static void a_projection_integrates_the_other_velocities(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], (Physics){0}, next_cut());
    const double *whole = sample_whole(c, 1);
    for (int a = grids[g].space_axes; a < grids[g].axes; a++) assert_projection(c, whole, a);
    case_destroy(c);
  }
}

static void the_mirror_negates_every_velocity(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    const Grid symmetric = with_symmetric_velocity(grids[g]);
    Case *c = case_create(&symmetric, (Physics){0}, next_cut());
    double *start = sample_whole(c, 1), *image = sample_whole(c, -1), distance = NAN, square = 0;
    c->f->methods->mirror(c->f);
    assert_holds(c, image, 1e-14);
    for (int i = 0; i < c->points; i++) square += pow(image[i] - start[i], 2);
    assert_ok(c->f->methods->distance_from_start(c->f, NULL, &distance));
    assert_near(distance, sqrt(square), 1e-12);
    case_destroy(c);
  }
}

/* An archive of one array, the whole grid, of which each process reads or writes its own part. */
typedef struct {
  Archive base;
  const Case *c;
  double *values;
} Shelf;

/* Where the k-th of a slab's values stands in the whole array. */
static int64_t slab_place(const Slab *slab, int64_t k) {
  int64_t place = 0, stride = 1;
  for (int d = slab->dimensions - 1; d >= 0; k /= slab_held(slab, d), stride *= slab->size[d--]) {
    const IndexRuns *held = &slab->held[d];
    const Range *run = held->run;
    int64_t index = k % slab_held(slab, d);
    for (; index >= run->count * held->unit; run++) index -= run->count * held->unit;
    place += (run->first * held->unit + index) * stride;
  }
  return place;
}

static int64_t shelf_values(Archive *archive, const char *name, const Slab *slab) {
  const Case *c = ((Shelf *)archive)->c;
  assert_string_equal(name, "f");
  assert_int_equal(slab->dimensions, 1 + c->species.velocity_axes);
  assert_int_equal(slab->size[0] * c->velocity_points, c->points);
  int64_t count = slab_held(slab, 0);
  for (int a = 1; a < slab->dimensions; a++) {
    assert_int_equal(slab->size[a], c->species.velocity[a - 1].cells * c->n);
    count *= slab_held(slab, a);
  }
  return count;
}

static Status shelf_put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  Shelf *shelf = (Shelf *)archive;
  memset(shelf->values, 0, shelf->c->points * sizeof *values);
  for (int64_t k = shelf_values(archive, name, slab) - 1; k >= 0; k--)
    shelf->values[slab_place(slab, k)] = values[k];
  team_sum(&world, shelf->values, shelf->c->points);
  return STATUS_OK;
}

static Status shelf_get(Archive *archive, const char *name, const Slab *slab, double *values) {
  for (int64_t k = shelf_values(archive, name, slab) - 1; k >= 0; k--)
    values[k] = ((Shelf *)archive)->values[slab_place(slab, k)];
  return STATUS_OK;
}

static void files_hold_the_order_of_values(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], (Physics){0}, next_cut());
    Shelf saved = {{.put = shelf_put}, c, SCRATCH(double, c->points)};
    assert_ok(c->f->methods->save(c->f, &saved.base));
    assert_holds(c, saved.values, 0);
    Shelf other = {{.get = shelf_get}, c, sample_whole(c, -1)};
    assert_ok(c->f->methods->load(c->f, &other.base));
    assert_holds(c, other.values, 0);

    case_destroy(c);
  }
}

static void a_start_that_is_not_finite_is_refused_by_all(void **unused) {
  (void)unused;
  Case *c = case_create(&grids[0], (Physics){0}, MIXED);
  c->species.start.evaluate = pole_in_last_cell;
  assert_int_equal(c->f->methods->start(c->f), STATUS_REFUSED);
  assert_non_null(strstr(status_message(), "infinite"));
  case_destroy(c);
}

static void the_estimate_of_memory_covers_the_states_of_any_grid(void **unused) {
  (void)unused;
  Case *c = case_create(&grids[2], (Physics){0}, IN_SPACE);
  Species huge = c->species;
  huge.velocity[0].cells = huge.velocity[1].cells = 2000000000;
  const double states =
      2.0 * c->space->cells * c->space->nodes * species_velocity_points(&huge, 1) * sizeof(double);
  double bytes = full_distribution_bytes(c->space, &huge, 2);
  team_sum(&world, &bytes, 1);
  assert_at_most(states, bytes);
  case_destroy(c);
}

/* The share of the grid in the largest block, times the number of processes. */
static double imbalance(int processes, int space_cells) {
  const Team team = {MPI_COMM_NULL, 0, processes};
  const Axis y = AXIS(AT_Y, space_cells, 0, 1);
  const Species species = {.velocity_axes = 2,
                           .velocity = {AXIS(AT_VX, 256, -1, 1), AXIS(AT_VY, 256, -1, 1)}};
  Mesh *space = mesh_create(&team, &y, 1, 1);
  const double share =
      block_plan_values(space, &species).in_all / (space_cells * 2 * species_velocity_points(&species, 1));
  mesh_destroy(&space);
  return share * processes;
}

static void blocks_use_more_processes_than_there_are_cells_of_space(void **unused) {
  (void)unused;
  assert_near(imbalance(1024, 32), 1, 1e-12);
  assert_near(imbalance(2, 1), 1, 1e-12);
  assert_at_most(imbalance(1021, 32), 1.15);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(moments_and_norm_are_the_gauss_sums),
      cmocka_unit_test(a_projection_integrates_the_other_velocities),
      cmocka_unit_test(the_mirror_negates_every_velocity),
      cmocka_unit_test(files_hold_the_order_of_values),
      cmocka_unit_test(a_start_that_is_not_finite_is_refused_by_all),
      cmocka_unit_test(the_estimate_of_memory_covers_the_states_of_any_grid),
      cmocka_unit_test(blocks_use_more_processes_than_there_are_cells_of_space)};
  return RUN_TESTS(tests);
}
