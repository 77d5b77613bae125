#include "vlasov/full/space_faces.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/full/layers.h"
#include "vlasov/outflow.h"

static Side opposite(Side side) {
  return side == BELOW ? ABOVE : BELOW;
}

static int face_rows(const FullGrid *grid) {
  return grid->space->nodes / grid->space->gauss.count * grid->nodes;
}

/* The first point of the line that a row of a cell's face belongs to. */
static int row_point(const FullGrid *grid, int axis, int cell, int row) {
  const Mesh *space = grid->space;
  return cell * space->nodes + line_start(row / grid->nodes, space->node_stride[axis], space->gauss.count);
}

/* One row of a cell's face at its own end `end`. */
static void own_face(const FullGrid *grid, State state, int axis, Side end, int cell, int row, double *face) {
  line_face(&grid->upwind, full_grid_row(grid, state, row_point(grid, axis, cell, row), row % grid->nodes),
            grid->space->node_stride[axis] * grid->nodes * grid->pitch, opposite(end), grid->row, face);
}

static bool at_wall(const FullGrid *grid, int axis, Side side, int cell) {
  return grid->space->neighbour[axis][side][cell] == NO_CELL;
}

static ptrdiff_t wall_cells(const FullGrid *grid, int axis, Side side) {
  ptrdiff_t count = 0;
  for (int cell = 0; cell < grid->space->own.count; cell++) count += at_wall(grid, axis, side, cell);
  return count;
}

static End wall_kind(const FullGrid *grid, int axis, Side side) {
  return axis_is_periodic(&grid->space->axis[axis]) ? END_PERIODIC : grid->species->space_end[axis][side];
}

/* The root of a face point's weight, which is that of all axes but the face's own. */
static double face_root_weight(const FullGrid *grid, int axis, int cell, int row) {
  const Mesh *space = grid->space;
  return space->root_weight[row_point(grid, axis, cell, row)] * grid->root_weight[row % grid->nodes] /
         sqrt(axis_weight(&space->axis[axis], &space->gauss, 0));
}

/* What a face holds where f times face_root_weight is 1. Upwind's trace is for a cell of width 1. */
static double face_unit(const FullGrid *grid, int axis) {
  double sum = 0;
  for (int j = 0; j < grid->upwind.count; j++) sum += grid->upwind.trace[j];
  return sqrt(axis_width(&grid->space->axis[axis])) / sum;
}

/* What a reservoir supplies, at the wall's own coordinate and at the nodes of the other axes. */
static Status sample_reservoir(FullGrid *grid, int axis, Side side, Occasion occasion) {
  const Function *incoming = species_incoming(grid->species);
  outflow_tell_reservoir(incoming, occasion.outflows, grid->space, axis, side);
  const Mesh *space = grid->space;
  const Axis *along = &space->axis[axis];
  free(grid->inflow[axis][side]);
  double *next = grid->inflow[axis][side] =
      NEW(double, wall_cells(grid, axis, side) * face_rows(grid) * grid->pitch);
  for (int cell = 0; cell < space->own.count; cell++)
    for (int row = 0; at_wall(grid, axis, side, cell) && row < face_rows(grid); row++, next += grid->pitch) {
      double at[COORDINATE_COUNT] = {[AT_TIME] = occasion.time};
      mesh_locate(space, row_point(grid, axis, cell, row), at);
      at[along->coordinate] = side == BELOW ? along->lower : along->upper;
      const double scale = face_root_weight(grid, axis, cell, row) * face_unit(grid, axis);
      TRY(full_grid_sample_row(grid, incoming, at, row % grid->nodes, scale, next));
    }
  return STATUS_OK;
}

Status space_faces_prepare(FullGrid *grid, Occasion occasion) {
  for (int a = 0; !grid->has_inflow && a < grid->space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++)
      if (wall_kind(grid, a, (Side)side) == END_RESERVOIR)
        TRY(team_agree(grid->block->mesh->team, sample_reservoir(grid, a, (Side)side, occasion)));
  grid->has_inflow = function_is_steady(species_incoming(grid->species));
  return STATUS_OK;
}

static int normal_velocity(const FullGrid *grid, int axis) {
  return full_grid_find(grid, axis_component(&grid->space->axis[axis]));
}

/* The faces at a wall, with the normal velocity reversed: first its nodes, and then its cells. */
static const double *reflect(const FullGrid *grid, State state, int axis, Side side) {
  const int normal = normal_velocity(grid, axis);
  const ptrdiff_t rows = wall_cells(grid, axis, side) * face_rows(grid);
  double *faces = SCRATCH(double, rows * grid->pitch), *next = faces;
  for (int cell = 0; cell < grid->space->own.count; cell++)
    for (int row = 0; at_wall(grid, axis, side, cell) && row < face_rows(grid); row++, next += grid->pitch) {
      const int steps = grid->upwind.count - 1 - 2 * full_grid_node_along(grid, normal, row % grid->nodes);
      own_face(grid, state, axis, side, cell, row + steps * grid->axis[normal].node_stride, next);
    }
  layers_reverse(grid, normal, faces, rows);
  return faces;
}

/* The upwind flux out of a cell through a wall: v f, with f from the inside where v points outwards. */
static double wall_flux(const FullGrid *grid, State state, int axis, Side side, int cell, Face outside) {
  SCRATCH_SCOPE;
  double *inside = SCRATCH(double, grid->pitch), flux = 0;
  const double outwards = side == BELOW ? -1 : 1;
  for (int row = 0; row < face_rows(grid); row++) {
    own_face(grid, state, axis, side, cell, row, inside);
    const double *v = full_grid_velocity(grid, normal_velocity(grid, axis), row % grid->nodes);
    const double *inverse_gamma = full_grid_inverse_gamma(grid, row % grid->nodes);
    const double *beyond = outside.rows + row * outside.pitch;
#pragma omp simd
    for (ptrdiff_t c = 0; c < grid->row.end; c++) {
      const double leaving = inside[c], entering = beyond[c];
      inside[c] = outwards * v[c] > 0 ? leaving : entering;
    }
    const FlowRows factor = {{v}, outwards * face_root_weight(grid, axis, cell, row)};
    double sum[3];
    rows_flow(inside, inverse_gamma, 0, 1, &factor, 1, grid->row, sum);
    flux += sum[0];
  }
  return flux / face_unit(grid, axis);
}

void space_faces_outflow(const FullGrid *grid, State state, double through[3][2]) {
  SCRATCH_SCOPE;
  const Face nothing = {memset(SCRATCH(double, grid->pitch), 0, grid->pitch * sizeof(double)), 0};
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      through[a][side] = 0;
      for (int cell = 0; outflow_passes(grid->species, a, side) && cell < grid->space->own.count; cell++)
        if (at_wall(grid, a, side, cell)) through[a][side] += wall_flux(grid, state, a, side, cell, nothing);
    }
  team_sum(grid->block->mesh->team, (double *)through, 6);
}

/* Whether any of the block's velocities comes from that side. Its neighbours in space have the same. */
static bool flows_from(const FullGrid *grid, int axis, Side side) {
  const int normal = normal_velocity(grid, axis);
  if (side == ABOVE) return full_grid_velocity(grid, normal, 0)[0] < 0;
  return full_grid_velocity(grid, normal, grid->nodes - 1)[grid->cells - 1] > 0;
}

/* Starts the exchange, and returns where the ghosts will be. */
static const double *send_faces(const FullGrid *grid, State state, int axis, Side side) {
  const Halo *halo = &grid->space->halo[axis][side];
  const ptrdiff_t face = face_rows(grid) * grid->pitch;
  double *packed = SCRATCH(double, face * halo->outgoing.count), *next = packed;
  double *ghosts = SCRATCH(double, face * halo->incoming.count);
  for (int i = 0; i < halo->outgoing.count; i++)
    for (int row = 0; row < face_rows(grid); row++, next += grid->pitch) {
      own_face(grid, state, axis, opposite(side), halo->outgoing.cell[i], row, next);
      memset(next + grid->row.end, 0, (grid->pitch - grid->row.end) * sizeof *next);
    }
  halo_begin(halo, packed, ghosts, face);
  return ghosts;
}

static Face *faces_on_side(const FullGrid *grid, State state, int axis, Side side, Face zeros) {
  const Mesh *space = grid->space;
  const ptrdiff_t size = face_rows(grid) * grid->pitch;
  const End kind = wall_kind(grid, axis, side);
  const double *ghosts = flows_from(grid, axis, side) ? send_faces(grid, state, axis, side) : NULL;
  const double *wall = kind == END_REFLECT ? reflect(grid, state, axis, side) : grid->inflow[axis][side];
  Face *face = SCRATCH(Face, space->own.count);
  for (ptrdiff_t cell = 0, at_walls = 0; cell < space->own.count; cell++) {
    const int next = space->neighbour[axis][side][cell], ghost = next - space->own.count;
    if (next == NO_CELL)
      face[cell] = wall ? (Face){wall + at_walls++ * size, grid->pitch} : zeros;
    else if (ghost >= 0)
      face[cell] = ghosts ? (Face){ghosts + ghost * size, grid->pitch} : zeros;
    else
      face[cell] = (Face){0};
  }
  return face;
}

SpaceFaces space_faces_begin(const FullGrid *grid, State state, bool count_absorbed) {
  const Mesh *space = grid->space;
  const Face zeros = {memset(SCRATCH(double, grid->pitch), 0, grid->pitch * sizeof(double)), 0};
  SpaceFaces faces = {0};
  for (int a = 0; a < space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      faces.face[a][side] = faces_on_side(grid, state, a, side, zeros);
      if (!count_absorbed || wall_kind(grid, a, side) == END_REFLECT) continue; /* which gives back all */
      for (int cell = 0; cell < space->own.count; cell++)
        if (at_wall(grid, a, side, cell))
          faces.absorbed += wall_flux(grid, state, a, side, cell, faces.face[a][side][cell]);
    }
  return faces;
}

void space_faces_end(const FullGrid *grid) {
  for (int a = 0; a < grid->space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++) halo_end(&grid->space->halo[a][side]);
}
