#include "vlasov/block_plan.h"

#include <math.h>

/* Measured, in the work of one value. A value on a face between blocks is packed, sent and unpacked. Along
 * velocity its cell is also visited again, and each run of cells that lie side by side must be found in
 * memory: on the last axis every cell is such a run. Starting a loop over a row of velocity cells costs as
 * much as a few cells. */
static const double SPACE_FACE_WORK = 2, VELOCITY_FACE_WORK = 4, RUN_WORK = 20, ROW_WORK = 16;

/* Cutting velocity adds a sum and a broadcast to each stage. Where every process could have cells of space
 * instead, it must repay them, at the work of so many values. */
static const double SHARING_WORK = 5000;

static int largest_share(int total, int parts) {
  return partition_share(total, parts, 0).count;
}

/* For a block as near to a cube as the axes allow. */
static double space_faces(const Mesh *mesh, int parts) {
  double rest = largest_share(mesh->cells, parts), faces = 0;
  bool done[3] = {false};
  for (int left = mesh->dimensions; left > 0 && parts > 1; left--) {
    int shortest = -1;
    for (int a = 0; a < mesh->dimensions; a++)
      if (!done[a] && (shortest < 0 || mesh->axis[a].cells < mesh->axis[shortest].cells)) shortest = a;
    done[shortest] = true;
    const double side = fmin(mesh->axis[shortest].cells, pow(rest, 1.0 / left));
    if (side < mesh->axis[shortest].cells) faces += 2 / side;
    rest /= side;
  }
  return faces;
}

BlockSize block_plan_size(const Mesh *mesh, const Species *species, BlockPlan plan) {
  BlockSize size = {.space_cells = largest_share(mesh->cells, plan.space_parts),
                    .velocity_cells = 1,
                    .space_faces = space_faces(mesh, plan.space_parts)};
  for (int a = species->velocity_axes - 1; a >= 0; a--) {
    const double cells = largest_share(species->velocity[a].cells, plan.parts[a]);
    const double faces = min_int(plan.parts[a] - 1, 2) / cells;
    size.velocity_faces += faces;
    size.velocity_runs += faces / size.velocity_cells;
    size.velocity_cells *= cells;
  }
  return size;
}

double block_size_surcharge(const Mesh *mesh, BlockSize size) {
  const double along_velocity = VELOCITY_FACE_WORK * size.velocity_faces + RUN_WORK * size.velocity_runs;
  return 1 + (SPACE_FACE_WORK * size.space_faces + along_velocity) / mesh->gauss.count;
}

/* Of the largest block, for each node of a cell. */
static double block_plan_work(const Mesh *mesh, const Species *species, BlockPlan plan) {
  const BlockSize size = block_plan_size(mesh, species, plan);
  return size.space_cells * (size.velocity_cells + ROW_WORK) * block_size_surcharge(mesh, size);
}

/* The next number of parts that makes the largest of them smaller; 0 if there is none. */
static int more_parts(int cells, int parts) {
  const int largest = largest_share(cells, parts);
  return largest == 1 ? 0 : (cells - 1) / (largest - 1) + 1;
}

/* Tries every cut of the axes up to `axis`. */
static void try_cuts(const Mesh *mesh, const Species *species, int axis, BlockPlan plan, BlockPlan *best,
                     double *least) {
  const int room = mesh->team->size / block_plan_velocity_parts(plan);
  if (axis >= 0) {
    const int cells = species->velocity[axis].cells;
    for (int *parts = &plan.parts[axis]; *parts && *parts <= room; *parts = more_parts(cells, *parts))
      try_cuts(mesh, species, axis - 1, plan, best, least);
    return;
  }
  if (block_plan_velocity_parts(plan) == 1) return;
  plan.space_parts = min_int(room, mesh->cells);
  const double work = block_plan_work(mesh, species, plan);
  if (work >= *least) return;
  *least = work;
  *best = plan;
}

BlockPlan block_plan(const Mesh *mesh, const Species *species) {
  BlockPlan best = {mesh->team->size, {1, 1, 1}};
  double least = block_plan_work(mesh, species, best);
  if (mesh->team->size <= mesh->cells)
    least -= SHARING_WORK / (mesh->nodes * pow(mesh->gauss.count, species->velocity_axes));
  try_cuts(mesh, species, species->velocity_axes - 1, best, &best, &least);
  return best;
}

BlockValues block_plan_values(const Mesh *mesh, const Species *species) {
  const BlockSize size = block_plan_size(mesh, species, block_plan(mesh, species));
  const double at_point = size.velocity_cells * pow(mesh->gauss.count, species->velocity_axes);
  return (BlockValues){at_point, at_point * size.space_cells * mesh->nodes};
}
