/* The drift, along one axis of space after another. It takes a span of one velocity node's rows at a time,
 * through all of the block's space. The ghosts of the next span travel meanwhile. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/force.h"
#include "vlasov/full/drift_plan.h"
#include "vlasov/full/layers.h"
#include "vlasov/full/move_sums.h"
#include "vlasov/full/shift.h"
#include "vlasov/outflow.h"

/* In velocity cells: long enough to stream from memory, and short enough that a segment is still in the cache
 * for its sums. */
enum { DRIFT_SPAN = 512 };

typedef struct {
  const FullGrid *grid;
  int axis, normal;      /* of space, and the velocity axis along it */
  double cells_by_speed; /* h over the cell's width */
  DriftPlan plan;
  const double *mirrored; /* the values of those ghosts, laid out as a state */
  const double *zeros;
  const MoveSums *sums; /* or NULL */
  double absorbed;
  double *left; /* [Side]; or NULL */
} Drift;

typedef struct {
  int node;
  bool is_new; /* or else its speeds are those of the slice before */
  Span span;
  GhostValues ghosts;
} Slice;

/* The cell beyond an end that a segment's line leads to: what the reservoir supplies on the wall, at every
 * node along the axis. */
static Status sample_reservoir(const FullGrid *grid, Occasion occasion, int axis, Side side, int cell,
                               double *values) {
  const Mesh *space = grid->space;
  const Axis *along = &space->axis[axis];
  const Function *incoming = species_incoming(grid->species);
  const double *root_weight = space->root_weight + (ptrdiff_t)cell * space->nodes;
  outflow_tell_reservoir(incoming, occasion.outflows, space, axis, side);
  for (int k = 0; k < space->nodes; k++) {
    double at[COORDINATE_COUNT] = {[AT_TIME] = occasion.time};
    mesh_locate(space, cell * space->nodes + k, at);
    at[along->coordinate] = side == BELOW ? along->lower : along->upper;
    const int first = k - k / space->node_stride[axis] % space->gauss.count * space->node_stride[axis];
    for (int node = 0; node < grid->nodes; node++) {
      double *row = values + full_grid_offset(grid, k, node);
      if (k == first)
        TRY(full_grid_sample_row(grid, incoming, at, node, root_weight[k] * grid->root_weight[node], row));
      const double *sampled = values + full_grid_offset(grid, first, node),
                   scale = root_weight[k] / root_weight[first];
      for (ptrdiff_t i = 0; k != first && i < grid->cells; i++) row[i] = scale * sampled[i];
    }
  }
  return STATUS_OK;
}

static Status sample_reservoirs(FullGrid *grid, Occasion occasion, int axis, const DriftPlan *plan) {
  for (const Segment *s = plan->segment; s < plan->segment + plan->segments; s++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      if (s->origin[side == BELOW ? -plan->reach : s->places.count + plan->reach - 1].kind !=
          ORIGIN_RESERVOIR)
        continue;
      if (!grid->reservoir[axis][side]) grid->reservoir[axis][side] = NEW(double *, grid->space->own.count);
      double **values = &grid->reservoir[axis][side][s->origin[0].index];
      if (*values && function_is_steady(species_incoming(grid->species))) continue;
      if (!*values) *values = NEW(double, full_grid_offset(grid, grid->space->nodes, 0));
      TRY(sample_reservoir(grid, occasion, axis, side, s->origin[0].index, *values));
    }
  return STATUS_OK;
}

/* Their cells of velocity are reversed here; their nodes, of space and of velocity, when they are read. */
static const double *fetch_mirrored(const Drift *drift) {
  const FullGrid *grid = drift->grid;
  const GhostValues copy = ghost_values_create(grid, &drift->plan.mirrored, full_grid_offset(grid, 1, 0));
  ghosts_begin(grid, &drift->plan.mirrored, &copy);
  ghosts_end(grid, &drift->plan.mirrored, &copy);
  for (int point = 0; point < drift->plan.mirrored.count * grid->space->nodes; point++)
    layers_reverse(grid, drift->normal, copy.values + full_grid_offset(grid, point, 0), grid->nodes);
  return copy.values;
}

/* The row of a cell's node j along the axis, in the line that starts at the node `first`. */
static const double *origin_row(const Drift *drift, const Slice *slice, const Segment *segment, Origin origin,
                                int first, int j) {
  const FullGrid *grid = drift->grid;
  const int n = grid->space->gauss.count, stride = grid->space->node_stride[drift->axis];
  const int node = first + j * stride, point = origin.index * grid->space->nodes + node;
  switch (origin.kind) {
  case ORIGIN_OWN:
    return full_grid_row(grid, STATE_NOW, point, slice->node) + slice->span.first;
  case ORIGIN_GHOST:
    return slice->ghosts.values + point * slice->ghosts.length;
  case ORIGIN_MIRROR: {
    const int steps = n - 1 - 2 * full_grid_node_along(grid, drift->normal, slice->node);
    return drift->mirrored + slice->span.first +
           full_grid_offset(grid, point + (n - 1 - 2 * j) * stride,
                            slice->node + steps * grid->axis[drift->normal].node_stride);
  }
  case ORIGIN_RESERVOIR:
    return grid->reservoir[drift->axis][origin.index][segment->origin[0].index] + slice->span.first +
           full_grid_offset(grid, node, slice->node);
  case ORIGIN_NOTHING:
    break;
  }
  return drift->zeros;
}

/* What leaves through an end is what would cross it with nothing beyond. `from` starts above that end. */
static double leaving(const Drift *drift, const RowShifts *shifts, Side side, const double *const from[],
                      const double weight[]) {
  SCRATCH_SCOPE;
  const ptrdiff_t rows = (ptrdiff_t)drift->plan.reach * drift->grid->space->gauss.count;
  const double **inside = SCRATCH(const double *, 2 * rows) + rows;
  for (ptrdiff_t k = -rows; k < rows; k++) inside[k] = (k < 0) == (side == BELOW) ? drift->zeros : from[k];
  return (side == BELOW ? -1 : 1) * shift_crossing(shifts, inside, weight);
}

static void move_line(Drift *drift, const Slice *slice, const RowShifts *shifts, const Segment *segment,
                      int first) {
  SCRATCH_SCOPE;
  const FullGrid *grid = drift->grid;
  const Mesh *space = grid->space;
  const ptrdiff_t n = space->gauss.count, reach = drift->plan.reach;
  const int cells = segment->places.count, stride = space->node_stride[drift->axis];
  const double **from = SCRATCH(const double *, (cells + 2 * reach) * n) + reach * n;
  for (ptrdiff_t k = -reach; k < cells + reach; k++)
    for (int j = 0; j < n; j++)
      from[k * n + j] = origin_row(drift, slice, segment, segment->origin[k], first, j);

  for (Side side = BELOW; side <= ABOVE; side++) {
    if (segment->origin[side == BELOW ? -1 : cells].kind < ORIGIN_RESERVOIR) continue;
    double weight[MAX_NODES];
    for (int j = 0; j < n; j++)
      weight[j] = grid->root_weight[slice->node] * space->root_weight[first + j * stride];
    drift->absorbed += side == BELOW ? -shift_crossing(shifts, from, weight)
                                     : shift_crossing(shifts, from + cells * n, weight);
    if (drift->left)
      drift->left[side] += leaving(drift, shifts, side, side == BELOW ? from : from + cells * n, weight);
  }
  shift_rows(shifts, from, (double *const *)from, cells);
  for (int k = 0; drift->sums && k < cells; k++)
    for (int j = 0; j < n; j++)
      move_sums_add(grid, drift->sums, segment->origin[k].index * space->nodes + first + j * stride,
                    (Range){slice->node, 1}, slice->span);
}

/* In scratch. */
static RowShifts shifts_of(const Drift *drift, const Slice *slice) {
  const FullGrid *grid = drift->grid;
  const Mesh *space = grid->space;
  const ptrdiff_t width = slice->span.end - slice->span.first;
  const double *u = full_grid_velocity(grid, drift->normal, slice->node) + slice->span.first;
  const double *inverse_gamma = full_grid_inverse_gamma(grid, slice->node);
  const double cells = space->axis[drift->axis].cells;
  double *distance = SCRATCH(double, width);
  for (ptrdiff_t k = 0; k < width; k++) distance[k] = drift->cells_by_speed * u[k];
  for (ptrdiff_t k = 0; inverse_gamma && k < width; k++) distance[k] *= inverse_gamma[slice->span.first + k];
  if (axis_is_periodic(&space->axis[drift->axis]) && 2 * drift->plan.reach > cells)
    for (ptrdiff_t k = 0; k < width; k++) distance[k] -= cells * nearbyint(distance[k] / cells);

  return row_shifts(&grid->translation, distance, width, drift->cells_by_speed < 0);
}

static void move_slice(Drift *drift, const Slice *slice, const RowShifts *shifts) {
  const Mesh *space = drift->grid->space;
  const int n = space->gauss.count;
  for (int s = 0; s < drift->plan.segments; s++)
    for (int line = 0; line < space->nodes / n; line++)
      move_line(drift, slice, shifts, &drift->plan.segment[s],
                line_start(line, space->node_stride[drift->axis], n));
}

/* The nodes with the same normal velocity come one after the other, since they share their shifts. */
static void begin_slice(const Drift *drift, ptrdiff_t number, Slice *slice) {
  const FullGrid *grid = drift->grid;
  const int n = grid->space->gauss.count, alike = grid->nodes / n,
            stride = grid->axis[drift->normal].node_stride;
  const int turn = (int)(number % grid->nodes);
  slice->node = line_start(turn % alike, stride, n) + turn / alike * stride;
  slice->is_new = turn % alike == 0 || grid->inverse_gamma;
  slice->span = span_within(grid->row, number / grid->nodes * DRIFT_SPAN, DRIFT_SPAN);
  slice->ghosts.offset = slice->node * grid->pitch + slice->span.first;
  slice->ghosts.length = slice->span.end - slice->span.first;
  ghosts_begin(grid, &drift->plan.plain, &slice->ghosts);
}

static void move_block(Drift *drift) {
  SCRATCH_SCOPE;
  const FullGrid *grid = drift->grid;
  const Ghosts *ghosts = &drift->plan.plain;
  drift->mirrored = fetch_mirrored(drift);
  drift->zeros = memset(SCRATCH(double, DRIFT_SPAN), 0, DRIFT_SPAN * sizeof(double));
  const ptrdiff_t count = (grid->row.end + DRIFT_SPAN - 1) / DRIFT_SPAN * grid->nodes;
  Slice slices[2];
  for (int k = 0; k < 2; k++)
    slices[k].ghosts = ghost_values_create(grid, ghosts, span_within(grid->row, 0, DRIFT_SPAN).end);

  const ScratchMark before_shifts = scratch_mark();
  RowShifts shifts = {0};
  begin_slice(drift, 0, &slices[0]);
  for (ptrdiff_t k = 0; k < count; k++) {
    ghosts_end(grid, ghosts, &slices[k % 2].ghosts);
    if (k + 1 < count) begin_slice(drift, k + 1, &slices[(k + 1) % 2]);
    if (slices[k % 2].is_new) {
      scratch_release(&before_shifts);
      shifts = shifts_of(drift, &slices[k % 2]);
    }
    move_slice(drift, &slices[k % 2], &shifts);
  }
}

/* Between walls a drift goes in pieces, in each of which no particle meets two of them. */
static Status drift_along(FullGrid *grid, Occasion occasion, int axis, double h, const MoveSums *sums,
                          MoveResult *result) {
  SCRATCH_SCOPE;
  const Axis *along = &grid->space->axis[axis];
  const int normal = full_grid_find(grid, axis_component(along));
  const double farthest = fabs(h) * species_fastest(grid->species, normal) / axis_width(along) * (1 + 1e-12);
  const double pieces = axis_is_periodic(along) ? 1 : floor(farthest / along->cells) + 1;
  const int reach =
      1 + (int)fmin(farthest / pieces, axis_is_periodic(along) ? along->cells / 2 : along->cells - 1);
  Drift drift = {.grid = grid,
                 .axis = axis,
                 .normal = normal,
                 .cells_by_speed = h / pieces / axis_width(along),
                 .plan = drift_plan_create(grid, axis, reach),
                 .left = result->left ? result->left[axis] : NULL};
  Status status = STATUS_OK;
  if (species_has_reservoir(grid->species))
    status = team_agree(grid->block->mesh->team, sample_reservoirs(grid, occasion, axis, &drift.plan));

  const unsigned saved = denormals_off();
  for (int64_t left = (int64_t)pieces; left > 0 && status == STATUS_OK && grid->space->points > 0; left--) {
    drift.sums = left == 1 ? sums : NULL;
    move_block(&drift);
  }
  denormals_restore(saved);
  drift_plan_destroy(&drift.plan);
  result->particles += drift.absorbed;
  return status;
}

Status full_grid_drift(FullGrid *grid, Occasion occasion, double h, MoveResult *result) {
  SCRATCH_SCOPE;
  const MoveSums sums = move_sums_begin(grid, result);
  const int axes = grid->space->dimensions;
  result->particles = 0;
  for (int a = 0; a < axes; a++) TRY(drift_along(grid, occasion, a, h, a == axes - 1 ? &sums : NULL, result));
  move_sums_end(grid, &sums);
  return STATUS_OK;
}
