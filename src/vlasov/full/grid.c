#include "vlasov/full/grid.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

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

static void tabulate(const FullGrid *grid, RowAxis *along) {
  const Gauss *gauss = &grid->space->gauss;
  along->velocity = NEW(double, gauss->count * grid->pitch);
  along->open[BELOW] = NEW(int8_t, grid->pitch);
  along->open[ABOVE] = NEW(int8_t, grid->pitch);
  for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
    int index = (int)(cell / along->cell_stride % along->axis->cells);
    along->open[BELOW][cell] = index > 0 ? -1 : 0;
    along->open[ABOVE][cell] = index < along->axis->cells - 1 ? -1 : 0;
    for (int node = 0; node < gauss->count; node++)
      along->velocity[node * grid->pitch + cell] = axis_node(along->axis, gauss, index, node);
  }
}

FullGrid full_grid_create(const Mesh *space, const Species *species, int states) {
  FullGrid grid = {
      .space = space, .dimensions = species->velocity_axes, .cells = 1, .nodes = 1, .states = states};
  for (int a = grid.dimensions - 1; a >= 0; a--) {
    grid.axis[a] =
        (RowAxis){.axis = &species->velocity[a], .cell_stride = grid.cells, .node_stride = grid.nodes};
    grid.cells *= species->velocity[a].cells;
    grid.nodes *= space->gauss.count;
  }
  grid.row = (Span){0, round_up(grid.cells, SPAN_UNIT)};
  grid.pitch = row_pitch(grid.cells);

  for (int a = 0; a < grid.dimensions; a++) tabulate(&grid, &grid.axis[a]);
  grid.root_weight = NEW(double, grid.nodes);
  for (int node = 0; node < grid.nodes; node++) {
    double weight = 1;
    for (int a = 0; a < grid.dimensions; a++)
      weight *= axis_weight(grid.axis[a].axis, &space->gauss, full_grid_node_along(&grid, a, node));
    grid.root_weight[node] = sqrt(weight);
  }

  const ptrdiff_t values = (ptrdiff_t)space->points * grid.nodes * grid.pitch;
  for (int s = 0; s < states; s++)
    grid.state[s] = NEW(double, values + 2 * margin(&grid, s)) + margin(&grid, s);
  return grid;
}

void full_grid_destroy(FullGrid *grid) {
  for (int s = 0; s < grid->states; s++) free(grid->state[s] - margin(grid, s));
  for (int a = 0; a < grid->dimensions; a++) {
    free(grid->axis[a].velocity);
    free(grid->axis[a].open[BELOW]);
    free(grid->axis[a].open[ABOVE]);
  }
  free(grid->root_weight);
  *grid = (FullGrid){0};
}

double full_grid_bytes(const Mesh *space, const Species *species, int states) {
  const double n = space->gauss.count, axes = species->velocity_axes;
  const double cells = species_velocity_points(species, 0);
  double faces = 0;
  for (int a = 0; a < space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++)
      faces += space->halo[a][side].sends + space->halo[a][side].ghosts;
  const double rows = ((double)states * space->points + faces * space->nodes / n) * pow(n, axes);
  const double tables = axes * n + pow(n, axes); /* the velocities, and their squares for the moments */
  /* Padding is nothing beside a row that is too long to count in integers. */
  return (rows + tables) * (cells < 1e15 ? (double)row_pitch((ptrdiff_t)cells) : cells) * sizeof(double);
}

void full_grid_add_flow(const FullGrid *grid, State state, int point, Span span, double *const flow[3]) {
  for (int node = 0; node < grid->nodes; node++) {
    const double *row = full_grid_row(grid, state, point, node);
    const double scale = grid->root_weight[node] / grid->space->root_weight[point];
    for (int a = 0; a < grid->dimensions; a++) {
      double *component = flow[axis_component(grid->axis[a].axis)];
      if (component) component[point] += scale * row_dot(row, full_grid_velocity(grid, a, node), span);
    }
  }
}
