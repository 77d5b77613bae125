/* The old grid is cut into blocks as the new one is. Space is projected among the processes with the same
 * range of velocity, and then each velocity axis among those with the same cells of space. */
#include "vlasov/full/from_saved.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/full/full_distribution.h"

/* The old values, and two copies on the new cells of space. */
double full_start_from_bytes(const Mesh *space, const Species *species, const SavedDistribution *saved) {
  const BlockPlan plan = block_plan(space, species);
  double old_cells = 1, at_point = 1;
  for (int a = 0; a < space->dimensions; a++) old_cells *= saved->space[a].cells;
  for (int a = 0; a < species->velocity_axes; a++)
    at_point *= ceil((double)saved->velocity[a].cells / plan.parts[a]) * (saved->degree + 1);
  const double old_points = ceil(old_cells / plan.space_parts) * pow(saved->degree + 1, space->dimensions);
  const double new_points = ceil((double)space->cells / plan.space_parts) * space->nodes;
  const double new_values = block_plan_values(space, species).in_all;
  return sizeof(double) * (old_points * at_point + 2 * fmax(new_points * at_point, new_values));
}

Status full_read_saved(const Distribution *f, const SavedDistribution *saved, double **values) {
  const SavedBlock held = saved_block(f, saved);
  Slab slab = {.dimensions = 1 + f->species->velocity_axes,
               .size = {held.nodes},
               .first = (int64_t)held.cells[0].first * held.nodes,
               .count = (int64_t)held.cells[0].count * held.nodes};
  for (int a = 0; a < f->space->dimensions; a++) slab.size[0] *= saved->space[a].cells;
  for (int a = 0; a < f->species->velocity_axes; a++) {
    slab.size[1 + a] = (int64_t)saved->velocity[a].cells * (saved->degree + 1);
    slab.held[1 + a] = (IndexRuns){1, &held.cells[1 + a], saved->degree + 1};
  }
  *values = NEW(double, slab.count *held.at_point);
  return saved->archive->get(saved->archive, "f", &slab, *values);
}

/* The square roots of the quadrature weights of the block's points of velocity, in scratch. */
static const double *velocity_root_weights(const SavedDistribution *saved, const SavedBlock *held, int axes) {
  const int nodes = saved->degree + 1;
  double *weights = SCRATCH(double, held->at_point + 1), of_node[MAX_NODES] = {0};
  size_t known = 1; /* the table so far is that of the last axes */
  weights[0] = 1;
  for (int a = axes - 1; a >= 0 && held->at_point; a--) {
    for (int node = 0; node < nodes; node++)
      of_node[node] = saved_root_weight(&saved->velocity[a], 1, saved->degree, node);
    const int points = held->cells[1 + a].count * nodes;
    for (int i = points - 1; i >= 0; i--)
      for (size_t k = 0; k < known; k++) weights[i * known + k] = of_node[i % nodes] * weights[k];
    known *= points;
  }
  return weights;
}

static double saved_particles(const Distribution *f, const SavedDistribution *saved, const SavedBlock *held,
                              const double *values) {
  SCRATCH_SCOPE;
  const double *weights = velocity_root_weights(saved, held, f->species->velocity_axes);
  long double particles = 0; /* a plain sum's round-off would pass for a loss */
  for (int node = 0; node < held->nodes; node++) {
    const double in_space = saved_root_weight(saved->space, f->space->dimensions, saved->degree, node);
    for (size_t cell = 0; cell < (size_t)held->cells[0].count; cell++)
      for (size_t k = 0; k < held->at_point; k++)
        particles += in_space * weights[k] * values[(cell * held->nodes + node) * held->at_point + k];
  }
  double total = (double)particles;
  team_sum(f->space->team, &total, 1);
  return total;
}

/* An array [outer][a range of the old cells of one velocity axis][values in a cell]. */
typedef struct {
  double *values;
  size_t outer, in_cell;
  Range cells;
} AxisSlice;

static size_t slice_size(AxisSlice slice) {
  return slice.outer * slice.cells.count * slice.in_cell;
}

static Range common_cells(Range a, Range b) {
  const int first = max_int(a.first, b.first);
  return (Range){first, max_int(min_int(a.first + a.count, b.first + b.count) - first, 0)};
}

static AxisSlice new_slice(AxisSlice like, Range cells) {
  like.cells = cells;
  like.values = NEW(double, slice_size(like));
  return like;
}

static void copy_common_cells(AxisSlice from, AxisSlice to) {
  const Range common = common_cells(from.cells, to.cells);
  for (size_t line = 0; common.count && line < from.outer; line++)
    memcpy(to.values + (line * to.cells.count + common.first - to.cells.first) * to.in_cell,
           from.values + (line * from.cells.count + common.first - from.cells.first) * from.in_cell,
           common.count * from.in_cell * sizeof(double));
}

static Range needed_by(const PhaseBlock *block, int axis, const AxisProjection *projection, int part) {
  return axis_projection_sources(projection,
                                 partition_share(block->length[axis], block->plan.parts[axis], part));
}

/* Trades the old cells that this process holds for those that its new ones overlap. In each round, it sends
 * to the part that is so many steps above, and receives from that as many below. */
static AxisSlice fetch_cells(const PhaseBlock *block, int axis, const AxisProjection *projection,
                             AxisSlice held) {
  const int parts = block->plan.parts[axis], own = block->part[axis];
  const AxisSlice needed = new_slice(held, needed_by(block, axis, projection, own));
  copy_common_cells(held, needed);
  for (int step = 1; step < parts; step++) {
    const int to = (own + step) % parts, from = (own + parts - step) % parts;
    AxisSlice out = new_slice(held, common_cells(held.cells, needed_by(block, axis, projection, to)));
    AxisSlice in =
        new_slice(held, common_cells(partition_share(projection->from_cells, parts, from), needed.cells));
    copy_common_cells(held, out);
    Pending sent = {0};
    if (slice_size(out))
      team_start_send(&block->sharers, block_sharer(block, axis, to), 0, out.values, slice_size(out), &sent);
    if (slice_size(in))
      team_receive(&block->sharers, block_sharer(block, axis, from), in.values, slice_size(in));
    team_wait(&sent);
    copy_common_cells(in, needed);
    free(out.values);
    free(in.values);
  }
  free(held.values);
  return needed;
}

/* Replaces values at the block's new points of space by those on its new velocities too. */
static double *project_velocities(const Distribution *f, const SavedDistribution *saved,
                                  const SavedBlock *held, double *values) {
  SCRATCH_SCOPE;
  const PhaseBlock *block = f->block;
  const int nodes = f->space->gauss.count;
  size_t outer = block->space->points;
  for (int a = 0; a < block->axes; outer *= (size_t)block->cells[a++].count * nodes) {
    const AxisProjection projection = axis_projection(&saved->velocity[a], saved->degree,
                                                      &f->species->velocity[a], nodes - 1, VALUES_SCALED);
    if (projection.is_identity) continue;
    size_t inner = 1;
    for (int later = a + 1; later < block->axes; later++)
      inner *= (size_t)held->cells[1 + later].count * projection.from_nodes;
    const AxisSlice old = fetch_cells(
        block, a, &projection, (AxisSlice){values, outer, projection.from_nodes * inner, held->cells[1 + a]});
    values = NEW(double, outer * block->cells[a].count * nodes * inner);
    axis_projection_apply(&projection, block->cells[a], outer, inner, old.values, values);
    free(old.values);
  }
  return values;
}

ParticleCounts full_start_from_values(Distribution *f, const SavedDistribution *saved, const double *values) {
  const Mesh *space = f->block->space;
  const SavedBlock held = saved_block(f, saved);
  const Range all = {0, space->own.count};
  double *projected = NEW(double, space->points *held.at_point);
  if (held.takes_part) {
    mesh_project(saved->space, saved->degree, space, VALUES_SCALED, held.at_point, values, projected);
    projected = project_velocities(f, saved, &held, projected);
  }
  full_distribution_set_block_values(f, all, projected);

  const ParticleCounts counts = {saved_particles(f, saved, &held, values), distribution_particles(f)};
  const double factor = particle_counts_factor(counts);
  if (factor != 1) {
    for (size_t i = 0, size = space->points * block_velocity_points(f->block); i < size; i++)
      projected[i] *= factor;
    full_distribution_set_block_values(f, all, projected);
  }
  free(projected);
  return counts;
}
