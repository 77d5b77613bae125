#include "vlasov/train/layout.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/train/velocity_mesh.h"

static int direction_of(const Species *species, Coordinate coordinate) {
  for (int a = 0; a < species->velocity_axes; a++)
    if (species->velocity[a].coordinate == coordinate) return 1 + a;
  return SPACE;
}

CoreMap core_map(const Mesh *space, const Species *species) {
  const LayoutKind kind = species->train.layout;
  const int directions = 1 + species->velocity_axes;
  CoreMap map = {.cores = kind == LAYOUT_FUSED ? directions : 2 * directions};
  for (int a = 0, place = 0; a < space->dimensions + species->velocity_axes; a++) {
    int d = direction_of(species, species->train.order[a]);
    if (place == 0 || map.sequence[place - 1] != d) map.sequence[place++] = d;
  }
  for (int place = 0; place < directions; place++) {
    int d = map.sequence[place];
    Mode points = d == SPACE ? (Mode){space->cells, space->nodes}
                             : (Mode){species->velocity[d - 1].cells, space->gauss.count};
    if (d != SPACE && velocity_is_shared_by_points(space, species, d - 1))
      points = (Mode){mode_size(points), 1};
    int cell_core = map.cell_core[d] = kind == LAYOUT_INTERLEAVED ? 2 * place : place;
    if (kind == LAYOUT_FUSED) {
      map.node_core[d] = NO_CORE;
      map.mode[cell_core] = points;
    } else {
      map.node_core[d] = cell_core + (kind == LAYOUT_INTERLEAVED ? 1 : directions);
      map.mode[cell_core] = (Mode){points.blocks, 1};
      map.mode[map.node_core[d]] = (Mode){1, points.block};
    }
  }
  return map;
}

static void set_core(Layout *layout, int core, const Mesh *mesh, bool weighted) {
  layout->root_weight[core] = NEW(double, mesh->points);
  for (int i = 0; i < mesh->points; i++) layout->root_weight[core][i] = weighted ? mesh->root_weight[i] : 1;
}

static void split(Layout *layout, Direction *direction) {
  const Mesh *mesh = direction->mesh;
  Axis one_cell[3];
  for (int a = 0; a < mesh->dimensions; a++)
    one_cell[a] = axis_of(mesh->axis[a].coordinate, 1, 0, axis_width(&mesh->axis[a]));
  direction->cells = mesh_create(mesh->team, mesh->axis, mesh->dimensions, 0);
  direction->nodes = mesh_create(mesh->team, one_cell, mesh->dimensions, mesh->gauss.count - 1);
  set_core(layout, direction->cell_core, direction->cells, false);
  set_core(layout, direction->node_core, direction->nodes, true);
}

Layout layout_create(const Mesh *const meshes[], const Species *species) {
  const CoreMap map = core_map(meshes[SPACE], species);
  Layout layout = {.team = meshes[SPACE]->team,
                   .kind = species->train.layout,
                   .directions = 1 + species->velocity_axes,
                   .cores = map.cores};
  memcpy(layout.sequence, map.sequence, sizeof map.sequence);
  memcpy(layout.mode, map.mode, sizeof map.mode);
  for (int d = 0; d < layout.directions; d++) {
    Direction *direction = &layout.direction[d];
    *direction = (Direction){.mesh = meshes[d], .cell_core = map.cell_core[d], .node_core = map.node_core[d]};
    if (layout.kind == LAYOUT_FUSED)
      set_core(&layout, direction->cell_core, direction->mesh, true);
    else
      split(&layout, direction);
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
  Train train = train_create(layout->team, layout->mode, layout->cores);
  train.number[layout->direction[SPACE].cell_core] = layout_cell_numbers(layout);
  return train;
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
