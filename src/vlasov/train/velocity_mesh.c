#include "vlasov/train/velocity_mesh.h"

#include <math.h>

#include "base/memory.h"
#include "tt/fetch.h"

Mesh *velocity_mesh_create(const Mesh *space, const Species *species, int velocity_axis) {
  const Axis *axis = &species->velocity[velocity_axis];
  const Gauss *gauss = &space->gauss;
  if (!velocity_is_shared_by_points(space, species, velocity_axis))
    return mesh_create(space->team, axis, 1, gauss->count - 1);

  Axis of_points = *axis;
  of_points.cells *= gauss->count;
  Mesh *mesh = mesh_create(space->team, &of_points, 1, 0);
  mesh->axis[0] = *axis;
  mesh->gauss = *gauss;
  for (int i = 0, point = mesh->own.first; i < mesh->points; i++, point++) {
    mesh->position[0][i] = axis_node(axis, gauss, point / gauss->count, point % gauss->count);
    mesh->weight[i] = axis_weight(axis, gauss, point % gauss->count);
    mesh->root_weight[i] = sqrt(mesh->weight[i]);
  }
  return mesh;
}

/* The cells that hold the points, and one more on each side. */
static Range with_neighbours(Range own, int size, int nodes) {
  int first = max_int((own.first / nodes - 1) * nodes, 0);
  return (Range){first, min_int(((own.first + own.count - 1) / nodes + 2) * nodes, size) - first};
}

void velocity_mesh_apply(const Mesh *mesh, const Stencil *stencils, int count, Core core, const Core out[]) {
  SCRATCH_SCOPE;
  const int n = mesh->gauss.count;
  const Core wide = core_fetch(mesh->team, (Mode){mesh->cells, 1}, core, with_neighbours, n);
  if (core.count == 0) return;
  const Range held = with_neighbours(mesh->own, mesh->cells, n);
  Matrix rows = matrix_new(core.count, held.count);
  for (int s = 0; s < count; s++) {
    for (int i = 0, point = mesh->own.first; i < core.count; i++, point++)
      for (int j = 0, other = held.first; j < held.count; j++, other++) {
        const int away = other / n - point / n;
        const double(*block)[MAX_NODES] =
            away == 0 ? stencils[s].own : stencils[s].next[away < 0 ? BELOW : ABOVE];
        *matrix_at(rows, i, j) = away * away <= 1 ? block[point % n][other % n] : 0;
      }
    matrix_multiply(rows, core_fibres(wide), SET, core_fibres(out[s]));
  }
}
