/* The mesh's blocks, and its stencils against the sums written out on the whole mesh. */
#include <math.h>
#include <string.h>

#include "../support/harness.h"
#include "../support/terms.h"
#include "base/memory.h"
#include "base/random.h"

typedef struct {
  int dimensions;
  Axis axis[3];
} Box;

static const Box boxes[] = {
    {1, {AXIS(AT_VX, 23, -1, 2)}},
    {2, {AXIS(AT_X, 5, 0, 1), AXIS(AT_Y, 17, 0, 2)}},
    {2, {{AT_X, 9, 0, 1, {END_ABSORB, END_ABSORB}}, AXIS(AT_Y, 8, 0, 2)}},
    {3, {AXIS(AT_X, 3, 0, 1), AXIS(AT_Y, 4, 0, 2), {AT_Z, 7, 0, 1, {END_ABSORB, END_ABSORB}}}},
    {3, {AXIS(AT_X, 4, 0, 1), AXIS(AT_Y, 1, 0, 2), AXIS(AT_Z, 6, 0, 1)}},
};
enum { BOXES = sizeof boxes / sizeof *boxes };

static void every_cell_has_one_owner_for_any_number_of_parts(void **unused) {
  (void)unused;
  for (const Box *box = boxes; box < boxes + BOXES; box++)
    for (int parts = 1; parts < 100; parts++) {
      const CellOrder order = cell_order_create(box->axis, box->dimensions, parts);
      bool seen[100] = {false};
      for (int place = 0; place < order.cells; place++) {
        const int number = cell_order_number(&order, place);
        assert_in_range(number, 0, order.cells - 1);
        assert_false(seen[number]);
        seen[number] = true;
        assert_int_equal(cell_order_owner(&order, number), partition_owner(order.cells, parts, place));
      }
    }
}

/* The most ghosts that one of some of the processes has, over its own cells. */
static double largest_halo(int processes) {
  const Axis cube[3] = {AXIS(AT_X, 64, 0, 1), AXIS(AT_Y, 64, 0, 1), AXIS(AT_Z, 64, 0, 1)};
  double most = 0;
  for (int rank = 0; rank < processes; rank += 37) {
    const Team team = {MPI_COMM_NULL, rank, processes};
    Mesh *mesh = mesh_create(&team, cube, 3, 0);
    double ghosts = 0;
    for (int a = 0; a < 3; a++)
      ghosts += mesh->halo[a][BELOW].incoming.count + mesh->halo[a][ABOVE].incoming.count;
    most = fmax(most, ghosts / mesh->own.count);
    mesh_destroy(&mesh);
  }
  return most;
}

/* Cubes of 8 cells a side give 0.75, and shares in C order 2.25. */
static void blocks_are_compact(void **unused) {
  (void)unused;
  assert_near(largest_halo(512), 0.75, 0);
  assert_at_most(largest_halo(509), 1.1);
}

static double value_at(int column, int cell_number, int node) {
  return random_centred(random_key(column, cell_number), node);
}

static double plain_sum(const Mesh *mesh, int a, const Stencil *stencil, int column, int point) {
  const Axis *axis = &mesh->axis[a];
  int stride = 1;
  for (int later = a + 1; later < mesh->dimensions; later++) stride *= mesh->axis[later].cells;
  const int number = mesh_cell_number(mesh, point / mesh->nodes), node = point % mesh->nodes;
  const int cell = number / stride % axis->cells, i = node / mesh->node_stride[a] % stencil->count;
  double sum = 0;
  for (int step = -1; step <= 1; step++) {
    const int next = (cell + step + axis->cells) % axis->cells;
    for (int j = 0; j < stencil->count && (axis_is_periodic(axis) || next == cell + step); j++)
      sum += (step == 0 ? stencil->own[i][j] : stencil->next[step < 0 ? BELOW : ABOVE][i][j]) *
             value_at(column, number + (next - cell) * stride, node + (j - i) * mesh->node_stride[a]);
  }
  return sum;
}

static void assert_applies(const Mesh *mesh, int a, const Stencil *stencils, int count) {
  SCRATCH_SCOPE;
  enum { COLUMNS = 2 };
  const int points = mesh->points, length = COLUMNS * points;
  double *in = SCRATCH(double, length), *out[3];
  for (int s = 0; s < count; s++) out[s] = SCRATCH(double, length);
  for (int k = 0; k < length; k++)
    in[k] = value_at(k / points, mesh_cell_number(mesh, k % points / mesh->nodes), k % mesh->nodes);
  mesh_apply(mesh, a, stencils, count, in, COLUMNS, out);
  for (int s = 0; s < count; s++)
    for (int k = 0; k < length; k++)
      assert_near(out[s][k], plain_sum(mesh, a, &stencils[s], k / points, k % points), 1e-12);
}

static void stencils_give_the_plain_sums(void **unused) {
  (void)unused;
  for (const Box *box = boxes; box < boxes + BOXES; box++)
    for (int degree = 0; degree <= MAX_DEGREE; degree++) {
      Mesh *mesh = mesh_create(&world, box->axis, box->dimensions, degree);
      for (int a = 0; a < box->dimensions; a++) {
        const Axis *axis = &box->axis[a];
        Stencil stencils[3] = {stencil_central(axis, &mesh->gauss), stencil_dissipative(axis, &mesh->gauss),
                               stencil_one_sided(axis, &mesh->gauss, ABOVE)};
        assert_applies(mesh, a, stencils, 3);
        assert_applies(mesh, a, &stencils[2], 1);
      }
      mesh_destroy(&mesh);
    }
}

static void a_derivative_sends_only_the_faces_that_it_needs(void **unused) {
  (void)unused;
  SCRATCH_SCOPE;
  Mesh *mesh = mesh_create(&world, boxes[3].axis, 3, 2);
  const Stencil stencil = stencil_one_sided(&mesh->axis[1], &mesh->gauss, BELOW);
  double *in = memset(SCRATCH(double, mesh->points), 0, mesh->points * sizeof *in),
         *out = SCRATCH(double, mesh->points);
  const int64_t before = team_traffic().message_bytes;
  mesh_apply(mesh, 1, &stencil, 1, in, 1, &out);
  assert_int_equal(team_traffic().message_bytes - before,
                   sizeof(double) * 9 * mesh->halo[1][BELOW].outgoing.count);
  mesh_destroy(&mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_cell_has_one_owner_for_any_number_of_parts),
                                     cmocka_unit_test(blocks_are_compact),
                                     cmocka_unit_test(stencils_give_the_plain_sums),
                                     cmocka_unit_test(a_derivative_sends_only_the_faces_that_it_needs)};
  return RUN_TESTS(tests);
}
