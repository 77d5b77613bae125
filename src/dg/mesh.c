#include "dg/mesh.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

Mesh *mesh_create(const Team *team, const Axis *axes, int dimensions, int degree) {
  Mesh *mesh = NEW(Mesh, 1);
  *mesh = (Mesh){.team = team, .dimensions = dimensions, .gauss = gauss_rule(degree), .cells = 1, .nodes = 1};
  int cell_stride[3] = {0};
  for (int a = dimensions - 1; a >= 0; a--) {
    mesh->axis[a] = axes[a];
    cell_stride[a] = mesh->cells;
    mesh->node_stride[a] = mesh->nodes;
    mesh->cells *= axes[a].cells;
    mesh->nodes *= degree + 1;
  }
  mesh->own = partition_share(mesh->cells, team->size, team->rank);
  mesh->points = mesh->own.count * mesh->nodes;
  mesh->weight = NEW(double, mesh->points);
  mesh->root_weight = NEW(double, mesh->points);
  for (int point = 0; point < mesh->points; point++) mesh->weight[point] = 1;

  for (int a = 0; a < dimensions; a++) {
    mesh->position[a] = NEW(double, mesh->points);
    for (int point = 0; point < mesh->points; point++) {
      int cell = (mesh->own.first + point / mesh->nodes) / cell_stride[a] % axes[a].cells;
      int node = point % mesh->nodes / mesh->node_stride[a] % (degree + 1);
      mesh->position[a][point] = axis_node(&axes[a], &mesh->gauss, cell, node);
      mesh->weight[point] *= axis_weight(&axes[a], &mesh->gauss, node);
    }
    for (int side = BELOW; side <= ABOVE; side++) {
      HaloShift shift = {mesh->cells, cell_stride[a], axes[a].cells, 2 * side - 1,
                         axis_is_periodic(&axes[a])};
      mesh->halo[a][side] = halo_create(team, shift, 1 + 2 * (int)axes[a].coordinate + side);
    }
  }
  for (int point = 0; point < mesh->points; point++) mesh->root_weight[point] = sqrt(mesh->weight[point]);
  return mesh;
}

void mesh_destroy(Mesh **mesh) {
  Mesh *m = *mesh;
  if (!m) return;
  for (int a = 0; a < m->dimensions; a++) {
    free(m->position[a]);
    halo_destroy(&m->halo[a][BELOW]);
    halo_destroy(&m->halo[a][ABOVE]);
  }
  free(m->weight);
  free(m->root_weight);
  free(m);
  *mesh = NULL;
}

int mesh_find(const Mesh *mesh, int component) {
  for (int a = 0; a < mesh->dimensions; a++)
    if (axis_component(&mesh->axis[a]) == component) return a;
  return -1;
}

double mesh_volume(const Mesh *mesh) {
  double volume = 1;
  for (int a = 0; a < mesh->dimensions; a++) volume *= mesh->axis[a].upper - mesh->axis[a].lower;
  return volume;
}

int mesh_cell_number(const Mesh *mesh, int own_cell) {
  return mesh->own.first + own_cell;
}

int mesh_cell_owner(const Mesh *mesh, int cell_number) {
  return partition_owner(mesh->cells, mesh->team->size, cell_number);
}

void mesh_locate(const Mesh *mesh, int point, double at[COORDINATE_COUNT]) {
  for (int a = 0; a < mesh->dimensions; a++) at[mesh->axis[a].coordinate] = mesh->position[a][point];
}

Status mesh_sample(const Mesh *mesh, const Function *function, double time, double *values) {
  double at[COORDINATE_COUNT] = {[AT_TIME] = time};
  Status status = STATUS_OK;
  for (int point = 0; point < mesh->points && status == STATUS_OK; point++) {
    mesh_locate(mesh, point, at);
    status = function_sample(function, at, &values[point]);
  }
  return team_agree(mesh->team, status);
}
