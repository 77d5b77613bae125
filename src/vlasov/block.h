/* A process's block of phase space: some cells of space, times a range of cells along each velocity axis.
 *
 * The fields and the moments live on the mesh of space, which all processes share out. If velocity is cut, a
 * block's cells of space are other ones, and several processes have the same: its sharers. The functions here
 * carry arrays over space between the two. If velocity is whole, the block's cells are the mesh's, and they
 * cost nothing. */
#pragma once

#include "vlasov/block_plan.h"

enum { NO_PROCESS = -1 };

typedef struct {
  const Mesh *mesh; /* over all processes */
  BlockPlan plan;
  const Mesh
      *space;     /* the block's cells of space; its team is the processes with the same range of velocity */
  Team sharers;   /* the processes with the same cells of space, in C order of their velocity */
  int axes;       /* of velocity */
  int length[3];  /* all the cells of each; 1 where there is no axis */
  int part[3];    /* which of the plan's parts of each axis this is */
  Range cells[3]; /* that part; never empty */

  /* Only if velocity is cut. The first of the sharers deals with the mesh. */
  Team space_team;
  CellOrder space_order;
  Halo from_mesh, to_mesh;
} PhaseBlock;

/* Both are collective. The mesh must outlive the block. */
PhaseBlock *block_create(const Mesh *mesh, const Species *species, BlockPlan plan);
void block_destroy(PhaseBlock **block);

static inline bool block_cuts_velocity(const PhaseBlock *block) {
  return block->space != block->mesh;
}

/* The values that the block has at one point of space. */
size_t block_velocity_points(const PhaseBlock *block);

/* The rank among the sharers of the process with another part of one velocity axis; NO_PROCESS past its ends.
 */
int block_sharer(const PhaseBlock *block, int axis, int part);
static inline int block_neighbour(const PhaseBlock *block, int axis, Side side) {
  return block_sharer(block, axis, block->part[axis] + (side == BELOW ? -1 : 1));
}

/* Sends `count` values to the neighbour on each side along a velocity axis, and receives as many from it.
 * Both are indexed by Side, and are not used where there is no neighbour. Collective over the sharers. */
void block_swap(const PhaseBlock *block, int axis, size_t count, double *const send[2],
                double *const receive[2]);

/* In what follows, an array has `per_cell` values for each cell (mesh->nodes, for one at each point), and
 * NULL stands for none. */

/* Replaces each of `count` arrays over the mesh's own cells by one over the block's, in scratch. Collective.
 */
void block_from_mesh(const PhaseBlock *block, size_t per_cell, int count, const double *arrays[]);

/* Zeroed arrays over the block's cells, in which to add up this process's part of each of `sums`, which are
 * over the mesh's own cells. They are in scratch, or are the sums themselves. */
void block_begin_sums(const PhaseBlock *block, size_t per_cell, int count, double *const sums[],
                      double *parts[]);
/* Adds the sharers' parts into the sums. Collective. */
void block_end_sums(const PhaseBlock *block, size_t per_cell, int count, double *const sums[],
                    double *const parts[]);
