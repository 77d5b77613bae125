#include "vlasov/full/values.h"

#include <limits.h>
#include <string.h>

#include "base/memory.h"

/* For each velocity cell, where its first node stands in the order of `values`. */
static const ptrdiff_t *cell_places(const FullGrid *grid) {
  ptrdiff_t *place = SCRATCH(ptrdiff_t, grid->cells);
  for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
    place[cell] = 0;
    for (const RowAxis *along = grid->axis; along < grid->axis + grid->dimensions; along++)
      place[cell] += cell / along->cell_stride % along->cells.count * along->cell_stride *
                     along->node_stride * grid->space->gauss.count;
  }
  return place;
}

static ptrdiff_t node_place(const FullGrid *grid, int node) {
  ptrdiff_t place = 0;
  for (int a = 0; a < grid->dimensions; a++)
    place += full_grid_node_along(grid, a, node) * grid->axis[a].cell_stride * grid->axis[a].node_stride;
  return place;
}

static void copy_point(const FullGrid *grid, const ptrdiff_t *place, Way way, int point, double *values) {
  for (int node = 0; node < grid->nodes; node++) {
    double *row = full_grid_row(grid, STATE_NOW, point, node), *spread = values + node_place(grid, node);
    for (ptrdiff_t cell = 0; cell < grid->cells; cell++)
      if (way == TO_VALUES)
        spread[place[cell]] = row[cell];
      else
        row[cell] = spread[place[cell]];
  }
}

void full_grid_copy_block(const FullGrid *grid, Way way, Range cells, double *values) {
  SCRATCH_SCOPE;
  const ptrdiff_t *place = cell_places(grid);
  const int first = cells.first * grid->space->nodes, count = cells.count * grid->space->nodes;
  for (int point = 0; point < count; point++)
    copy_point(grid, place, way, first + point, values + point * grid->cells * grid->nodes);
}

/* Puts all of F into the order of `values` in its own memory, or back. Without their padding the points move
 * towards the start, so each way takes them in the order in which none overwrites one that is still to come.
 */
static void reorder_in_place(const FullGrid *grid, Way way) {
  SCRATCH_SCOPE;
  const ptrdiff_t *place = cell_places(grid), count = grid->cells * grid->nodes;
  double *values = SCRATCH(double, count);
  for (int k = 0; k < grid->space->points; k++) {
    const int point = way == TO_VALUES ? k : grid->space->points - 1 - k;
    double *packed = grid->state[STATE_NOW] + point * count;
    if (way == FROM_VALUES) memcpy(values, packed, count * sizeof *values);
    copy_point(grid, place, way, point, values);
    if (way == TO_VALUES) memcpy(packed, values, count * sizeof *values);
    for (int node = 0; way == FROM_VALUES && node < grid->nodes; node++)
      memset(full_grid_row(grid, STATE_NOW, point, node) + grid->cells, 0,
             (grid->pitch - grid->cells) * sizeof *values);
  }
}

/* The velocity points of one of the sharers, and of all. */
typedef struct {
  size_t first[3], count[3], length[3];
} PointBox;

static PointBox box_of(const PhaseBlock *block, int sharer) {
  PointBox box;
  for (int a = 2; a >= 0; sharer /= block->plan.parts[a--]) {
    const size_t n = a < block->axes ? block->mesh->gauss.count : 1;
    const Range cells =
        partition_share(block->length[a], block->plan.parts[a], sharer % block->plan.parts[a]);
    box.first[a] = cells.first * n;
    box.count[a] = cells.count * n;
    box.length[a] = block->length[a] * n;
  }
  return box;
}

/* From one sharer's part of a cell of space, into that cell with all of velocity. */
static void copy_box(PointBox box, int points, const double *part, double *whole) {
  for (size_t point = 0; point < (size_t)points; point++)
    for (size_t i = box.first[0]; i < box.first[0] + box.count[0]; i++)
      for (size_t j = box.first[1]; j < box.first[1] + box.count[1]; j++) {
        double *line =
            whole + ((point * box.length[0] + i) * box.length[1] + j) * box.length[2] + box.first[2];
        for (size_t k = 0; k < box.count[2]; k++, part++) line[k] = *part;
      }
}

/* As the owner of a cell of the mesh, whose number is that of the block's `held_cell` if this is a sharer
 * too. */
static void collect_cell(const FullGrid *grid, int number, int held_cell, double *whole) {
  const PhaseBlock *block = grid->block;
  const Team *team = block->mesh->team;
  const int sharers = block_plan_velocity_parts(block->plan), nodes = block->mesh->nodes;
  for (int sharer = 0; sharer < sharers; sharer++) {
    SCRATCH_SCOPE;
    const PointBox box = box_of(block, sharer);
    const size_t count = nodes * box.count[0] * box.count[1] * box.count[2];
    const int process = cell_order_owner(&block->space_order, number) * sharers + sharer;
    double *part = SCRATCH(double, count);
    if (process == team->rank)
      full_grid_copy_block(grid, TO_VALUES, (Range){held_cell, 1}, part);
    else
      team_receive(team, process, part, count);
    copy_box(box, nodes, part, whole);
  }
}

/* As a sharer of a cell that another process owns in the mesh. */
static void serve_cell(const FullGrid *grid, int cell) {
  SCRATCH_SCOPE;
  const Mesh *mesh = grid->block->mesh;
  const size_t count = mesh->nodes * block_velocity_points(grid->block);
  const int owner = mesh_cell_owner(mesh, mesh_cell_number(grid->space, cell));
  double *part = SCRATCH(double, count);
  full_grid_copy_block(grid, TO_VALUES, (Range){cell, 1}, part);
  team_send(mesh->team, owner, part, count);
}

/* One cell travels at a time. All processes take the cells by ascending number, so none waits for ever. */
void full_grid_collect_cells(const FullGrid *grid, Range cells, double *values) {
  if (!block_cuts_velocity(grid->block)) {
    full_grid_copy_block(grid, TO_VALUES, cells, values);
    return;
  }
  SCRATCH_SCOPE;
  const Mesh *mesh = grid->block->mesh, *space = grid->space;
  const int end = cells.first + cells.count;
  const size_t in_cell = mesh->nodes * (size_t)species_velocity_points(grid->species, mesh->gauss.count - 1);
  double *in_range = SCRATCH(double, mesh->own.count);
  for (int cell = 0; cell < mesh->own.count; cell++) in_range[cell] = cell >= cells.first && cell < end;
  const double *wanted = in_range;
  block_from_mesh(grid->block, 1, 1, &wanted);

  for (int own = cells.first, held = 0; own < end || held < space->own.count;) {
    const int to_collect = own < end ? mesh_cell_number(mesh, own) : INT_MAX;
    const int to_serve = held < space->own.count ? mesh_cell_number(space, held) : INT_MAX;
    if (to_collect <= to_serve)
      collect_cell(grid, to_collect, held, values + (own++ - cells.first) * in_cell);
    else if (wanted[held] != 0)
      serve_cell(grid, held);
    if (to_serve <= to_collect) held++;
  }
}

/* Between steps STATE_FIRST is free to hold the copy, if there is one. */
Status full_grid_transfer(const FullGrid *grid, Way way, Archive *archive) {
  const Mesh *space = grid->space;
  const Range all = {0, space->own.count};
  Slab slab = mesh_slab(
      space, (Slab){.dimensions = 1 + grid->dimensions, .size = {(int64_t)space->cells * space->nodes}});
  for (int a = 0; a < grid->dimensions; a++) {
    slab.size[1 + a] = (int64_t)grid->axis[a].axis->cells * space->gauss.count;
    slab.held[1 + a] = (IndexRuns){1, &grid->axis[a].cells, space->gauss.count};
  }
  if (grid->states == 1) {
    double *values = grid->state[STATE_NOW];
    if (way == TO_VALUES) reorder_in_place(grid, TO_VALUES);
    const Status status = way == TO_VALUES ? archive->put(archive, "f", &slab, values)
                                           : archive->get(archive, "f", &slab, values);
    reorder_in_place(grid, FROM_VALUES);
    return status;
  }
  double *copy = grid->state[STATE_FIRST];
  if (way == FROM_VALUES) TRY(archive->get(archive, "f", &slab, copy));
  full_grid_copy_block(grid, way, all, copy);
  return way == TO_VALUES ? archive->put(archive, "f", &slab, copy) : STATUS_OK;
}
