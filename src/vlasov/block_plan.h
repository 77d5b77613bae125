/* Into how many parts to cut space and each velocity axis, so that a full grid's busiest process has least to
 * do. */
#pragma once

#include "dg/mesh.h"
#include "vlasov/species.h"

/* The product of all parts is at most the number of processes; any that are left over hold nothing. If
 * velocity is not cut, `space_parts` is that number. */
typedef struct {
  int space_parts;
  int parts[3]; /* [velocity axis]: at most its cells, and 1 where there is no axis */
} BlockPlan;

/* The same on all processes. Sends and allocates nothing. */
BlockPlan block_plan(const Mesh *mesh, const Species *species);

static inline int block_plan_velocity_parts(BlockPlan plan) {
  return plan.parts[0] * plan.parts[1] * plan.parts[2];
}

/* The largest block of a plan. */
typedef struct {
  double space_cells, velocity_cells;
  /* For each of its cells of phase space, how many faces it has with other blocks. Those of space are
   * estimated. */
  double space_faces, velocity_faces;
  double velocity_runs; /* how many stretches of memory the latter lie in */
} BlockSize;

BlockSize block_plan_size(const Mesh *mesh, const Species *species, BlockPlan plan);

/* The values in the largest block of block_plan's plan. */
typedef struct {
  double at_point, in_all;
} BlockValues;

BlockValues block_plan_values(const Mesh *mesh, const Species *species);

/* The work of a stage in a block with its faces, over that without. */
double block_size_surcharge(const Mesh *mesh, BlockSize size);
