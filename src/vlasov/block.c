#include "vlasov/block.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { MESH_TAG = 20, SWAP_TAG = 21 }; /* above those of the mesh's halos */

static Team split_team(const Team *team, int colour) {
  MPI_Comm comm = MPI_COMM_NULL;
  team_enter_mpi();
  MPI_Comm_split(team->comm, colour, team->rank, &comm);
  team_leave_mpi();
  return team_of(comm);
}

static void connect_to_mesh(PhaseBlock *block) {
  SCRATCH_SCOPE;
  const Mesh *mesh = block->mesh, *space = block->space;
  const int owned = mesh->own.count, held = block->sharers.rank == 0 ? space->own.count : 0;
  Crossing *of_mesh = SCRATCH(Crossing, owned), *of_block = SCRATCH(Crossing, held);
  for (int cell = 0; cell < owned; cell++) {
    const int number = mesh_cell_number(mesh, cell), part = cell_order_owner(&block->space_order, number);
    of_mesh[cell] = (Crossing){part * block_plan_velocity_parts(block->plan), number, cell};
  }
  for (int cell = 0; cell < held; cell++) {
    const int number = mesh_cell_number(space, cell);
    of_block[cell] = (Crossing){mesh_cell_owner(mesh, number), number, cell};
  }
  block->from_mesh = halo_create(mesh->team, MESH_TAG, of_block, held, of_mesh, owned);
  block->to_mesh = halo_create(mesh->team, MESH_TAG, of_mesh, owned, of_block, held);
}

/* Sharers have consecutive ranks, so that their sums tend to stay within a node. A process that is left over
 * is alone in both its teams, and has no cells of space. */
static void cut_velocity(PhaseBlock *block) {
  const Mesh *mesh = block->mesh;
  const int parts = block_plan_velocity_parts(block->plan), rank = mesh->team->rank;
  const bool left_over = rank >= parts * block->plan.space_parts;
  block->sharers = split_team(mesh->team, left_over ? rank : rank / parts);
  block->space_team = split_team(mesh->team, left_over ? rank : rank % parts);
  block->space_order = cell_order_create(mesh->axis, mesh->dimensions, block->plan.space_parts);
  block->space = (left_over ? mesh_create_empty : mesh_create)(&block->space_team, mesh->axis,
                                                               mesh->dimensions, mesh->gauss.count - 1);
  connect_to_mesh(block);
}

PhaseBlock *block_create(const Mesh *mesh, const Species *species, BlockPlan plan) {
  PhaseBlock *block = NEW(PhaseBlock, 1);
  *block = (PhaseBlock){.mesh = mesh,
                        .plan = plan,
                        .space = mesh,
                        .sharers = team_of(MPI_COMM_SELF),
                        .axes = species->velocity_axes};
  if (block_plan_velocity_parts(plan) > 1) cut_velocity(block);
  for (int a = 2, rest = block->sharers.rank; a >= 0; rest /= plan.parts[a--]) {
    block->length[a] = a < block->axes ? species->velocity[a].cells : 1;
    block->part[a] = rest % plan.parts[a];
    block->cells[a] = partition_share(block->length[a], plan.parts[a], block->part[a]);
  }
  return block;
}

void block_destroy(PhaseBlock **block) {
  PhaseBlock *b = *block;
  if (b && block_cuts_velocity(b)) {
    halo_destroy(&b->from_mesh);
    halo_destroy(&b->to_mesh);
    mesh_destroy((Mesh **)&b->space);
    MPI_Comm_free(&b->space_team.comm);
    MPI_Comm_free(&b->sharers.comm);
  }
  free(b);
  *block = NULL;
}

size_t block_velocity_points(const PhaseBlock *block) {
  size_t points = 1;
  for (int a = 0; a < block->axes; a++) points *= (size_t)block->cells[a].count * block->mesh->gauss.count;
  return points;
}

int block_sharer(const PhaseBlock *block, int axis, int part) {
  if (part < 0 || part >= block->plan.parts[axis]) return NO_PROCESS;
  int rank = 0;
  for (int a = 0; a < 3; a++) rank = rank * block->plan.parts[a] + (a == axis ? part : block->part[a]);
  return rank < block->sharers.size ? rank : NO_PROCESS;
}

void block_swap(const PhaseBlock *block, int axis, size_t count, double *const send[2],
                double *const receive[2]) {
  Pending pending = {0};
  for (int side = BELOW; side <= ABOVE; side++) {
    const int next = block_neighbour(block, axis, (Side)side);
    if (next == NO_PROCESS) continue;
    team_start_receive(&block->sharers, next, SWAP_TAG, receive[side], count, &pending);
    team_start_send(&block->sharers, next, SWAP_TAG, send[side], count, &pending);
  }
  team_wait(&pending);
}

/* Copies `count` arrays along a halo. Each end has them one after the other, each over its own cells. */
static void carry(const Halo *halo, size_t per_cell, size_t count, const double *const from[],
                  double *const to[]) {
  SCRATCH_SCOPE;
  const size_t block = per_cell * count, bytes = per_cell * sizeof(double);
  double *packed = SCRATCH(double, block * halo->outgoing.count);
  double *arrived = SCRATCH(double, block * halo->incoming.count);
  for (int i = 0; i < halo->outgoing.count; i++)
    for (size_t k = 0; k < count; k++)
      memcpy(packed + i * block + k * per_cell, from[k] + halo->outgoing.cell[i] * per_cell, bytes);
  halo_begin(halo, packed, arrived, block);
  halo_end(halo);
  for (int i = 0; i < halo->incoming.count; i++)
    for (size_t k = 0; k < count; k++)
      memcpy(to[k] + halo->incoming.cell[i] * per_cell, arrived + i * block + k * per_cell, bytes);
}

void block_from_mesh(const PhaseBlock *block, size_t per_cell, int count, const double *arrays[]) {
  if (!block_cuts_velocity(block)) return;
  const size_t length = per_cell * block->space->own.count;
  const double **from = SCRATCH(const double *, count);
  double **to = SCRATCH(double *, count), *all = SCRATCH(double, count *length);
  size_t present = 0;
  for (int k = 0; k < count; k++) {
    if (!arrays[k]) continue;
    from[present] = arrays[k];
    arrays[k] = to[present] = all + present * length;
    present++;
  }
  if (!present) return;
  carry(&block->from_mesh, per_cell, present, from, to);
  team_broadcast(&block->sharers, 0, all, present * length * sizeof *all);
}

/* The parts lie one after the other, so that one reduction serves them all. */
void block_begin_sums(const PhaseBlock *block, size_t per_cell, int count, double *const sums[],
                      double *parts[]) {
  const size_t length = per_cell * block->space->own.count;
  double *next = block_cuts_velocity(block) ? SCRATCH(double, count *length) : NULL;
  for (int k = 0; k < count; k++) {
    parts[k] = next && sums[k] ? next : sums[k];
    if (next && sums[k]) next += length;
    if (parts[k]) memset(parts[k], 0, length * sizeof(double));
  }
}

void block_end_sums(const PhaseBlock *block, size_t per_cell, int count, double *const sums[],
                    double *const parts[]) {
  if (!block_cuts_velocity(block)) return;
  SCRATCH_SCOPE;
  double **from = SCRATCH(double *, count), **to = SCRATCH(double *, count);
  size_t present = 0;
  for (int k = 0; k < count; k++) {
    if (!sums[k]) continue;
    from[present] = parts[k];
    to[present++] = sums[k];
  }
  if (!present) return;
  team_sum(&block->sharers, from[0], present * per_cell * block->space->own.count);
  carry(&block->to_mesh, per_cell, present, (const double *const *)from, to);
}
