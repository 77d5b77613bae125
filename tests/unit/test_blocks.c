/* Whole distributions on their way between blocks, trains and files. */
#include <math.h>
#include <string.h>

#include "../support/runs.h"
#include "../support/terms.h"
#include "base/memory.h"
#include "output/hdf5_archive.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/train/exact_cores.h"
#include "vlasov/train/train_distribution.h"

static const Axis space_axes[2] = {AXIS(AT_X, 4, 0, 3), AXIS(AT_Y, 9, 0, 2)};
enum { LAYOUTS = 3, ORDERS = 3, DEGREE = 1 };

static double two_beams(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  return exp(-pow(at[AT_VX] - sin(at[AT_X] + 2 * at[AT_Y]), 2)) + cos(at[AT_VY] * at[AT_X] + at[AT_VX]);
}

/* Space is first, in the middle, or last. */
static Species species_with(int layout, int order) {
  static const Coordinate orders[ORDERS][4] = {
      {AT_X, AT_Y, AT_VX, AT_VY}, {AT_VY, AT_X, AT_Y, AT_VX}, {AT_VX, AT_VY, AT_X, AT_Y}};
  Species species = {
      .name = "",
      .charge = 1,
      .mass = 1,
      .velocity_axes = 2,
      .velocity = {AXIS(AT_VX, 5, -2, 2), AXIS(AT_VY, 3, -1, 2)},
      .start = {.evaluate = two_beams, .arguments = (1U << AT_TIME) - 1, .origin = "the start"},
      .train = {.tolerance = 1e-8, .moments = NO_MOMENTS, .layout = (LayoutKind)layout}};
  memcpy(species.train.order, orders[order], sizeof orders[order]);
  return species;
}

/* Seven processes cut space and one velocity axis, or both velocity axes, and one of them is left over. */
static Distribution *full_in_blocks(const Mesh *space, const Species *species, int variant) {
  const int processes = space->team->size, second = min_int(processes, 2);
  const int rest = min_int(processes / second, 3);
  const BlockPlan plan = variant % 2 ? (BlockPlan){1, {rest, second, 1}} : (BlockPlan){rest, {1, second, 1}};
  return full_distribution_create_in_blocks(space, species, FLUX_UPWIND, 2, plan);
}

static size_t own_values(const Distribution *f) {
  return f->space->points * (size_t)species_velocity_points(f->species, DEGREE);
}

static const double *values_of(Distribution *f) {
  double *values = SCRATCH(double, own_values(f));
  f->methods->values(f, (Range){0, f->space->own.count}, values);
  return values;
}

static void a_train_moves_into_any_blocks(void **unused) {
  (void)unused;
  Mesh *space = mesh_create(&world, space_axes, 2, DEGREE);
  for (int variant = 0; variant < LAYOUTS * ORDERS; variant++) {
    SCRATCH_SCOPE;
    const Species species = species_with(variant / ORDERS, variant % ORDERS);
    Distribution *train = train_distribution_create(space, &species, FLUX_UPWIND);
    Distribution *full = full_in_blocks(space, &species, variant);
    assert_ok(train->methods->start(train));
    full_distribution_copy(full, train);
    const double *expected = values_of(train), *found = values_of(full);
    for (size_t i = 0; i < own_values(full); i++) assert_near(found[i], expected[i], 1e-14);
    train->methods->destroy(train);
    full->methods->destroy(full);
  }
  mesh_destroy(&space);
}

/* F after a stage in a force that varies in space, with a tolerance at which the random sketch shows. */
static const double *after_a_coarse_stage(const Mesh *space, const Species *species) {
  Distribution *f = train_distribution_create(space, species, FLUX_UPWIND);
  double *field = SCRATCH(double, space->points);
  for (int i = 0; i < space->points; i++)
    field[i] = sin(1 + 2 * space->position[0][i] + 3 * space->position[1][i]);
  const Force force = {.e = {field, field}, .b = {[2] = field}};
  assert_ok(f->methods->start(f));
  assert_ok(f->methods->stage(
      f, &(Stage){.out = STATE_FIRST, .input = STATE_NOW, .h = 0.01, .terms = vlasov_terms(force)}));
  assert_ok(f->methods->stage(
      f, &(Stage){.out = STATE_NOW, .input = STATE_FIRST, .h = 0.02, .terms = vlasov_terms(force)}));
  const double *values = values_of(f);
  f->methods->destroy(f);
  return values;
}

static void blocks_of_space_change_a_train_by_round_off_alone(void **unused) {
  (void)unused;
  SCRATCH_SCOPE;
  const Team alone = team_of(MPI_COMM_SELF);
  Mesh *space = mesh_create(&world, space_axes, 2, DEGREE),
       *whole = mesh_create(&alone, space_axes, 2, DEGREE);
  Species species = species_with(LAYOUT_FUSED, 0);
  species.velocity[0].cells = 24;
  species.train.tolerance = 1e-3;
  const double *found = after_a_coarse_stage(space, &species),
               *expected = after_a_coarse_stage(whole, &species);
  const size_t in_cell = space->nodes * (size_t)species_velocity_points(&species, DEGREE);
  for (int cell = 0; cell < space->own.count; cell++)
    for (size_t i = 0; i < in_cell; i++)
      assert_near(found[cell * in_cell + i], expected[mesh_cell_number(space, cell) * in_cell + i], 1e-11);
  mesh_destroy(&space);
  mesh_destroy(&whole);
}

/* An archive that compares each array, which one process gives it whole, with that of a file. */
typedef struct {
  Archive base;
  Archive *file;
} Comparison;

static Status compare_with_file(Archive *archive, const char *name, const Slab *slab, const double *values) {
  SCRATCH_SCOPE;
  Slab whole = {.dimensions = slab->dimensions, .split = NOT_SPLIT};
  size_t count = 1;
  for (int d = 0; d < slab->dimensions; d++) count *= whole.size[d] = slab->size[d];
  double *stored = SCRATCH(double, count);
  Archive *file = ((Comparison *)archive)->file;
  assert_ok(file->get(file, name, &whole, stored));
  assert_memory_equal(stored, values, count * sizeof(double));
  return STATUS_OK;
}

static Status save_both_forms(Distribution *f, Archive *archive) {
  TRY(f->methods->start(f));
  TRY(f->methods->save(f, archive));
  return exact_cores_save(f, archive);
}

static void blocks_write_the_files_that_one_process_writes(void **unused) {
  (void)unused;
  const Team alone = team_of(MPI_COMM_SELF);
  Mesh *space = mesh_create(&world, space_axes, 2, DEGREE),
       *whole = mesh_create(&alone, space_axes, 2, DEGREE);
  Folder folder;
  assert_ok(folder_open(&world, shared_path(&world), OLD_RUN_REFUSE, &folder));
  assert_ok(folder_claim(&folder, NO_STEP));
  for (int variant = 0; variant < LAYOUTS * ORDERS; variant++) {
    const Species species = species_with(variant / ORDERS, variant % ORDERS);
    Distribution *split = full_in_blocks(space, &species, variant),
                 *single = full_in_blocks(whole, &species, 0);
    Hdf5File file;
    assert_ok(hdf5_create(&folder, "f.h5", &file));
    Hdf5Archive group = hdf5_archive(&file, "");
    assert_ok(hdf5_close(&file, save_both_forms(split, &group.archive)));

    assert_ok(hdf5_open(&folder, &world, "f.h5", &file));
    Comparison comparison = {{.put = compare_with_file}, &group.archive};
    assert_ok(hdf5_close(&file, save_both_forms(single, &comparison.base)));
    split->methods->destroy(split);
    single->methods->destroy(single);
  }
  folder_close(&folder);
  mesh_destroy(&space);
  mesh_destroy(&whole);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_train_moves_into_any_blocks),
                                     cmocka_unit_test(blocks_of_space_change_a_train_by_round_off_alone),
                                     cmocka_unit_test(blocks_write_the_files_that_one_process_writes)};
  return RUN_TESTS(tests);
}
