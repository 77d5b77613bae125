#include "vlasov/full/grid.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/progress.h"

/* Addresses a PAGE of values apart compete for the same few places in the cache, and grids come in powers of
 * two. So long rows, and the states, start SKEW further into a page than the one before. */
enum { PAGE = 512, SKEW = 17 * SPAN_UNIT, LONG_ROW = 2 * PAGE };

static ptrdiff_t round_up(ptrdiff_t count, ptrdiff_t unit) {
  return (count + unit - 1) / unit * unit;
}

static ptrdiff_t row_pitch(ptrdiff_t cells) {
  return cells < LONG_ROW ? round_up(cells, SPAN_UNIT) : round_up(cells - SKEW, PAGE) + SKEW;
}

/* Shifted rows reach beyond both ends of a state, where they are read and then masked. */
static ptrdiff_t margin(const FullGrid *grid, int state) {
  return round_up(grid->axis[0].cell_stride, PAGE) + (ptrdiff_t)state * SKEW;
}

static double *new_rows(const FullGrid *grid, ptrdiff_t rows, int state) {
  return NEW(double, rows * grid->pitch + 2 * margin(grid, state)) + margin(grid, state);
}

static void tabulate(FullGrid *grid, int a) {
  const Gauss *gauss = &grid->space->gauss;
  RowAxis *along = &grid->axis[a];
  along->velocity = NEW(double, gauss->count * grid->pitch + SPAN_UNIT);
  along->open[BELOW] = NEW(int8_t, grid->pitch);
  along->open[ABOVE] = NEW(int8_t, grid->pitch);
  for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
    const int index = full_grid_cell_along(grid, a, cell);
    along->open[BELOW][cell] = index > along->cells.first ? -1 : 0;
    along->open[ABOVE][cell] = index < along->cells.first + along->cells.count - 1 ? -1 : 0;
    for (int node = 0; node < gauss->count; node++)
      along->velocity[node * grid->pitch + cell] = axis_node(along->axis, gauss, index, node);
  }
}

/* 1/gamma = 1 / sqrt(1 + u^2 / c^2) */
static void tabulate_inverse_gamma(FullGrid *grid) {
  const double inverse_c = grid->species->inverse_light_speed;
  grid->inverse_gamma = new_rows(grid, grid->nodes, STATE_COUNT);
  for (int node = 0; node < grid->nodes; node++) {
    double *row = grid->inverse_gamma + node * grid->pitch;
    for (int a = 0; a < grid->dimensions; a++) {
      const double *u = full_grid_velocity(grid, a, node);
      for (ptrdiff_t cell = 0; cell < grid->cells; cell++) row[cell] += u[cell] * u[cell];
    }
    for (ptrdiff_t cell = 0; cell < grid->cells; cell++)
      row[cell] = 1 / sqrt(1 + row[cell] * inverse_c * inverse_c);
  }
}

FullGrid full_grid_create(const Mesh *mesh, const Species *species, BlockPlan plan, int states) {
  FullGrid grid = {.species = species,
                   .block = block_create(mesh, species, plan),
                   .dimensions = species->velocity_axes,
                   .cells = 1,
                   .nodes = 1,
                   .states = states};
  const Mesh *space = grid.space = grid.block->space;
  grid.upwind = upwind_create(&space->gauss);
  grid.translation = translation_create(&space->gauss);
  for (int a = grid.dimensions - 1; a >= 0; a--) {
    grid.axis[a] = (RowAxis){.axis = &species->velocity[a],
                             .cells = grid.block->cells[a],
                             .cell_stride = grid.cells,
                             .node_stride = grid.nodes};
    grid.cells *= grid.axis[a].cells.count;
    grid.nodes *= space->gauss.count;
  }
  grid.row = (Span){0, round_up(grid.cells, SPAN_UNIT)};
  grid.pitch = row_pitch(grid.cells);

  for (int a = 0; a < grid.dimensions; a++) tabulate(&grid, a);
  if (species->inverse_light_speed > 0) tabulate_inverse_gamma(&grid);
  grid.root_weight = NEW(double, grid.nodes);
  grid.flow_rows = NEW(FlowRows, grid.nodes);
  for (int node = 0; node < grid.nodes; node++) {
    double weight = 1;
    for (int a = 0; a < grid.dimensions; a++) {
      weight *= axis_weight(grid.axis[a].axis, &space->gauss, full_grid_node_along(&grid, a, node));
      grid.flow_rows[node].velocity[a] = full_grid_velocity(&grid, a, node);
    }
    grid.flow_rows[node].weight = grid.root_weight[node] = sqrt(weight);
  }
  for (int s = 0; s < states; s++) grid.state[s] = new_rows(&grid, (ptrdiff_t)space->points * grid.nodes, s);
  return grid;
}

void full_grid_destroy(FullGrid *grid) {
  for (int s = 0; s < grid->states; s++) free(grid->state[s] - margin(grid, s));
  if (grid->inverse_gamma) free(grid->inverse_gamma - margin(grid, STATE_COUNT));
  for (int a = 0; a < 3; a++) {
    free(grid->axis[a].velocity);
    for (int side = BELOW; side <= ABOVE; side++) {
      free(grid->axis[a].open[side]);
      free(grid->inflow[a][side]);
      for (int cell = 0; grid->reservoir[a][side] && cell < grid->space->own.count; cell++)
        free(grid->reservoir[a][side][cell]);
      free((void *)grid->reservoir[a][side]);
    }
  }
  for (int k = 0; k < MAX_PIECES; k++) free(grid->source[k].rows);
  free(grid->start);
  free(grid->root_weight);
  free(grid->flow_rows);
  block_destroy(&grid->block);
  *grid = (FullGrid){0};
}

/* The faces of space that a stage holds: those that are sent and received, and up to four copies at a wall.
 */
static double space_faces_held(const Mesh *mesh, const Species *species, BlockPlan plan, BlockSize size) {
  const bool cut = block_plan_velocity_parts(plan) > 1;
  double faces = cut ? 2 * size.space_faces * size.space_cells : 0;
  for (int a = 0; a < mesh->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++) {
      if (!cut) faces += mesh->halo[a][side].outgoing.count + mesh->halo[a][side].incoming.count;
      if (axis_is_periodic(&mesh->axis[a]) || species->space_end[a][side] == END_ABSORB) continue;
      const double at_wall = fmin(size.space_cells, (double)mesh->cells / mesh->axis[a].cells);
      faces += at_wall * (species->space_end[a][side] == END_REFLECT ? 3 : 1);
    }
  return faces;
}

double full_grid_bytes(const Mesh *mesh, const Species *species, BlockPlan plan, int states) {
  const bool cut = block_plan_velocity_parts(plan) > 1;
  BlockSize size = block_plan_size(mesh, species, plan);
  if (!cut) size.space_cells = mesh->own.count;
  const double n = mesh->gauss.count, axes = species->velocity_axes, cells = size.velocity_cells;
  const double faces =
      space_faces_held(mesh, species, plan, size) + 2 * size.velocity_faces * size.space_cells;
  const double copies = states + function_pieces(&species->source) + (species->krook_rate.evaluate != NULL);
  /* Beside the points of space: a weight for the moments, 1/gamma, and a mirrored point on its way. */
  const double points = (copies * size.space_cells + faces / n) * mesh->nodes + 1 +
                        (species->inverse_light_speed > 0) + 2 * cut;
  const double rows = points * pow(n, axes) + axes * n; /* and the velocities */
  /* Padding is nothing beside a row that is too long to count in integers. */
  return rows * (cells < 1e15 ? (double)row_pitch((ptrdiff_t)cells) : cells) * sizeof(double);
}

int full_grid_find(const FullGrid *grid, int component) {
  for (int a = 0; a < grid->dimensions; a++)
    if (axis_component(grid->axis[a].axis) == component) return a;
  return -1;
}

Status full_grid_sample_row(const FullGrid *grid, const Function *function, double at[COORDINATE_COUNT],
                            int node, double scale, double *row) {
  const double *velocity[3] = {0};
  for (int a = 0; a < grid->dimensions; a++) velocity[a] = full_grid_velocity(grid, a, node);
  for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
    for (int a = 0; a < grid->dimensions; a++) at[grid->axis[a].axis->coordinate] = velocity[a][cell];
    TRY(function_sample(function, at, &row[cell]));
    row[cell] *= scale;
  }
  return STATUS_OK;
}

Status full_grid_sample(const FullGrid *grid, const Function *function, double time, double *rows) {
  double at[COORDINATE_COUNT] = {[AT_TIME] = time};
  Status status = STATUS_OK;
  for (int point = 0; point < grid->space->points && status == STATUS_OK; point++) {
    status = progress_tell("sampling", function->origin, (double)point / grid->space->points);
    mesh_locate(grid->space, point, at);
    for (int node = 0; node < grid->nodes && status == STATUS_OK; node++)
      status = full_grid_sample_row(grid, function, at, node,
                                    grid->space->root_weight[point] * grid->root_weight[node],
                                    rows + full_grid_offset(grid, point, node));
  }
  return team_agree(grid->block->mesh->team, status);
}

void full_grid_add_flow(const FullGrid *grid, State state, int point, Span span, double *const flow[3]) {
  double sum[3];
  rows_flow(full_grid_row(grid, state, point, 0), grid->inverse_gamma, grid->pitch, grid->nodes,
            grid->flow_rows, grid->dimensions, span, sum);
  for (int a = 0; a < grid->dimensions; a++) {
    double *component = flow[axis_component(grid->axis[a].axis)];
    if (component) component[point] += sum[a] / grid->space->root_weight[point];
  }
}
