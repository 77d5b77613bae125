#include "vlasov/layout.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static void find_sequence(Layout *layout, const Coordinate order[], int axes) {
  for (int a = 0, place = 0; a < axes; a++) {
    int d = order[a] >= AT_VX ? layout_find_velocity(layout, (int)order[a] - AT_VX) : SPACE;
    if (place == 0 || layout->sequence[place - 1] != d) layout->sequence[place++] = d;
  }
}

static void set_core(Layout *layout, int core, const Mesh *mesh, bool weighted) {
  layout->mode[core] = (Mode){mesh->cells, mesh->nodes};
  layout->root_weight[core] = NEW(double, mesh->points);
  for (int i = 0; i < mesh->points; i++) layout->root_weight[core][i] = weighted ? mesh->root_weight[i] : 1;
}

static void split(Layout *layout, Direction *direction) {
  const Mesh *mesh = direction->mesh;
  Axis one_cell[3];
  for (int a = 0; a < mesh->dimensions; a++)
    one_cell[a] = (Axis){mesh->axis[a].coordinate, 1, 0, axis_width(&mesh->axis[a])};
  direction->cells = mesh_create(mesh->team, mesh->axis, mesh->dimensions, 0);
  direction->nodes = mesh_create(mesh->team, one_cell, mesh->dimensions, mesh->gauss.count - 1);
  set_core(layout, direction->cell_core, direction->cells, false);
  set_core(layout, direction->node_core, direction->nodes, true);
}

Layout layout_create(const Mesh *const meshes[], int directions, const Coordinate order[], LayoutKind kind) {
  Layout layout = {.team = meshes[SPACE]->team, .kind = kind, .directions = directions};
  layout.cores = kind == LAYOUT_FUSED ? directions : 2 * directions;
  for (int d = 0; d < directions; d++) layout.direction[d].mesh = meshes[d];
  find_sequence(&layout, order, meshes[SPACE]->dimensions + directions - 1);

  for (int place = 0; place < directions; place++) {
    Direction *direction = &layout.direction[layout.sequence[place]];
    direction->cell_core = kind == LAYOUT_INTERLEAVED ? 2 * place : place;
    if (kind == LAYOUT_FUSED) {
      direction->node_core = NO_CORE;
      set_core(&layout, place, direction->mesh, true);
    } else {
      direction->node_core = direction->cell_core + (kind == LAYOUT_INTERLEAVED ? 1 : directions);
      split(&layout, direction);
    }
  }
  return layout;
}

void layout_destroy(Layout *layout) {
  for (int d = 0; d < layout->directions; d++) {
    mesh_destroy(&layout->direction[d].cells);
    mesh_destroy(&layout->direction[d].nodes);
  }
  for (int k = 0; k < layout->cores; k++) free(layout->root_weight[k]);
  *layout = (Layout){0};
}

Train layout_train(const Layout *layout) {
  return train_create(layout->team, layout->mode, layout->cores);
}

void layout_strides(const Layout *layout, const size_t point_stride[], size_t core_stride[]) {
  for (int d = 0; d < layout->directions; d++) {
    const Direction *direction = &layout->direction[d];
    core_stride[direction->cell_core] = point_stride[d];
    if (direction->node_core == NO_CORE) continue;
    core_stride[direction->cell_core] *= direction->mesh->nodes;
    core_stride[direction->node_core] = point_stride[d];
  }
}

int layout_find_velocity(const Layout *layout, int component) {
  for (int d = 1; d < layout->directions; d++)
    if (axis_component(&layout->direction[d].mesh->axis[0]) == component) return d;
  return SPACE;
}
