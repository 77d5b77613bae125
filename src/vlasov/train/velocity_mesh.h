/* The mesh of a train's velocity axis. It is shared out by cells, as any mesh is; but with more processes
 * than cells, the fused layout shares it out by points, so that p + 1 times as many processes have work. In
 * such a mesh `cells` counts the points, `nodes` is 1, and `axis` and `gauss` still describe the real cells.
 */
#pragma once

#include "dg/mesh.h"
#include "tt/core.h"
#include "vlasov/species.h"

Mesh *velocity_mesh_create(const Mesh *space, const Species *species, int velocity_axis);

static inline bool velocity_is_shared_by_points(const Mesh *space, const Species *species,
                                                int velocity_axis) {
  return species->train.layout == LAYOUT_FUSED && space->team->size > species->velocity[velocity_axis].cells;
}

static inline bool mesh_is_shared_by_points(const Mesh *mesh) {
  return mesh->nodes < mesh->gauss.count;
}

/* mesh_apply, for a core on a mesh that is shared out by points. Collective. */
void velocity_mesh_apply(const Mesh *mesh, const Stencil *stencils, int count, Core core, const Core out[]);
