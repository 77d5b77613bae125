#include "vlasov/full/acceleration.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/force.h"
#include "vlasov/full/layers.h"

/* The speed along vx depends on vy and vz. The field that goes with an absent velocity counts as zero, so any
 * row will do for it, and one that is read anyway costs least. */
static PushLine line_at(const FullGrid *grid, int a, int node) {
  const Axis *axis = grid->axis[a].axis;
  const int b = full_grid_find(grid, (axis_component(axis) + 1) % 3);
  const int c = full_grid_find(grid, (axis_component(axis) + 2) % 3), any = max_int(max_int(b, c), 0);
  /* A face has the weights of the other axes only, and lines start at node 0 of this one. The width scales
   * the trace, which is for a cell of width 1. */
  const double weight =
      grid->root_weight[node] / sqrt(axis_weight(axis, &grid->space->gauss, 0) * axis_width(axis));
  return (PushLine){
      {full_grid_velocity(grid, b < 0 ? any : b, node), full_grid_velocity(grid, c < 0 ? any : c, node)},
      weight};
}

static PushAxis push_axis(const FullGrid *grid, int a, int lines, const Stage *stage) {
  const RowAxis *along = &grid->axis[a];
  PushLine *line = SCRATCH(PushLine, lines);
  PushAxis axis = {.upwind = upwind_times(grid->upwind, stage->h / axis_width(along->axis)),
                   .stride = along->node_stride * grid->pitch,
                   .offset = SCRATCH(ptrdiff_t, lines),
                   .first_node = SCRATCH(int, lines),
                   .lines = {.line = line,
                             .cell_stride = along->cell_stride,
                             .open = {along->open[BELOW], along->open[ABOVE]},
                             .inverse_gamma = grid->inverse_gamma}};
  for (int l = 0; l < lines; l++) {
    axis.first_node[l] = line_start(l, along->node_stride, grid->upwind.count);
    axis.offset[l] = axis.first_node[l] * grid->pitch;
    line[l] = line_at(grid, a, axis.first_node[l]);
  }
  for (Side side = BELOW; side <= ABOVE; side++)
    axis.lines.counts_outflow[side] = stage->rates && block_neighbour(grid->block, a, side) == NO_PROCESS;
  return axis;
}

Acceleration acceleration_create(const FullGrid *grid, Flux flux, const Force *force, const Stage *stage) {
  Acceleration result = {.grid = grid,
                         .split = flux == FLUX_SPLIT || grid->inverse_gamma,
                         .lines = grid->nodes / grid->upwind.count};
  for (int a = 0; a < grid->dimensions; a++) result.axis[a] = push_axis(grid, a, result.lines, stage);
  if (flux == FLUX_LAX) {
    const ForceExtremes extremes = force_extremes(grid->block->mesh, force);
    for (int a = 0; a < grid->dimensions; a++)
      result.axis[a].lax = force_lax_speed(grid->species, &extremes, a);
  }
  const double *fields[6];
  for (int c = 0; c < 3; c++) {
    const bool turns = full_grid_find(grid, (c + 1) % 3) >= 0 && full_grid_find(grid, (c + 2) % 3) >= 0;
    fields[c] = full_grid_find(grid, c) >= 0 ? force->e[c] : NULL;
    fields[3 + c] = turns ? force->b[c] : NULL;
  }
  block_from_mesh(grid->block, grid->space->nodes, 6, fields);
  result.force = (Force){{fields[0], fields[1], fields[2]}, {fields[3], fields[4], fields[5]}};
  return result;
}

static double field_at(const double *const field[3], int component, int point) {
  return field[component % 3] ? field[component % 3][point] : 0;
}

/* q/m (E_a + v_b B_c - v_c B_b) */
Pull acceleration_at(const Acceleration *acceleration, int axis, int point) {
  const Species *species = acceleration->grid->species;
  const Force *force = &acceleration->force;
  const int a = axis_component(&species->velocity[axis]);
  const double ratio = species_response(species);
  return (Pull){ratio * field_at(force->e, a, point),
                {ratio * field_at(force->b, a + 2, point), -ratio * field_at(force->b, a + 1, point)},
                acceleration->split,
                acceleration->axis[axis].lax};
}

/* A layer of the last axis has runs of one cell. */
static LayerRuns runs_at_end(const FullGrid *grid, int a, Side end) {
  const ptrdiff_t run = grid->axis[a].cell_stride, period = run * grid->axis[a].cells.count;
  return (LayerRuns){layer_at_end(grid, a, end) * run, run, period, grid->cells / period};
}

/* The flux out of the block at one end, as [point][line][cell of the layer]. In scratch. */
static double *outflow_at(const Acceleration *acceleration, int a, Side end, State state) {
  const FullGrid *grid = acceleration->grid;
  const PushAxis *axis = &acceleration->axis[a];
  const LayerRuns layer = runs_at_end(grid, a, end);
  const ptrdiff_t cells = layer_cells(grid, a);
  double *packed = SCRATCH(double, cells * acceleration->lines * grid->space->points + SPAN_UNIT),
         *next = packed;
  for (int point = 0; point < grid->space->points; point++) {
    const Pull pull = acceleration_at(acceleration, a, point);
    for (int l = 0; l < acceleration->lines; l++, next += cells)
      line_outflow(&axis->upwind, full_grid_row(grid, state, point, axis->first_node[l]), axis->stride,
                   &axis->lines.line[l], full_grid_inverse_gamma(grid, axis->first_node[l]), pull,
                   end == BELOW ? ABOVE : BELOW, layer, next);
  }
  return packed;
}

/* The sum of flux[k] v[k * step] over `count` cells, with 1/gamma unless that is NULL. */
static double weighted_sum(const double *flux, const double *v, const double *inverse_gamma, ptrdiff_t step,
                           ptrdiff_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (ptrdiff_t k = 0; k < count; k++)
    sum += flux[k] * v[k * step] * (inverse_gamma ? inverse_gamma[k * step] : 1);
  return sum;
}

/* row += lift flux, in a layer. Adds the change of the row's flow to `flow`, by axis. */
static void add_to_layer(const FullGrid *grid, LayerRuns layer, int node, double lift, const double *flux,
                         double *row, double *flow) {
  const double *inverse_gamma = full_grid_inverse_gamma(grid, node);
  const FlowRows *factor = &grid->flow_rows[node];
  /* Runs of one cell are taken as one run with a step. */
  const bool scattered = layer.run == 1;
  const ptrdiff_t runs = scattered ? 1 : layer.count, length = scattered ? layer.count : layer.run;
  const ptrdiff_t step = scattered ? layer.period : 1;
  for (ptrdiff_t r = 0, first = layer.first; r < runs; r++, first += layer.period, flux += length) {
    for (ptrdiff_t k = 0; k < length; k++) row[first + k * step] += lift * flux[k];
    for (int b = 0; flow && b < grid->dimensions; b++)
      flow[b] += factor->weight * lift *
                 weighted_sum(flux, factor->velocity[b] + first, inverse_gamma ? inverse_gamma + first : NULL,
                              step, length);
  }
}

static void add_inflow_at(const Acceleration *acceleration, int a, Side end, const double *flux,
                          const Stage *stage, double *const flow[3]) {
  const FullGrid *grid = acceleration->grid;
  const PushAxis *axis = &acceleration->axis[a];
  const int n = axis->upwind.count;
  const LayerRuns layer = runs_at_end(grid, a, end);
  for (int point = 0; point < grid->space->points; point++) {
    double change[3] = {0};
    for (int l = 0; l < acceleration->lines; l++, flux += layer_cells(grid, a))
      for (int i = 0; i < n; i++) {
        const int node = axis->first_node[l] + node_from(end, n, i) * grid->axis[a].node_stride;
        add_to_layer(grid, layer, node, axis->upwind.lift[i], flux,
                     full_grid_row(grid, stage->out, point, node), stage->flow ? change : NULL);
      }
    for (int b = 0; b < grid->dimensions; b++) {
      double *component = flow[axis_component(grid->axis[b].axis)];
      if (component) component[point] += change[b] / grid->space->root_weight[point];
    }
  }
}

/* The sender works out the flux, so both blocks use the same number, and no particle is lost between them. */
static void add_inflow_along(const Acceleration *acceleration, int a, const Stage *stage,
                             double *const flow[3]) {
  SCRATCH_SCOPE;
  const FullGrid *grid = acceleration->grid;
  const size_t count = layer_cells(grid, a) * acceleration->lines * grid->space->points;
  double *send[2] = {0}, *receive[2] = {0};
  for (Side end = BELOW; end <= ABOVE; end++) {
    if (block_neighbour(grid->block, a, end) == NO_PROCESS) continue;
    send[end] = outflow_at(acceleration, a, end, stage->input);
    receive[end] = SCRATCH(double, count);
  }
  block_swap(grid->block, a, count, send, receive);
  for (Side end = BELOW; end <= ABOVE; end++)
    if (receive[end]) add_inflow_at(acceleration, a, end, receive[end], stage, flow);
}

void acceleration_add_inflow(const Acceleration *acceleration, const Stage *stage, double *const flow[3]) {
  for (int a = 0; a < acceleration->grid->dimensions; a++) add_inflow_along(acceleration, a, stage, flow);
}
