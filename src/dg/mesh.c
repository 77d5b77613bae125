#include "dg/mesh.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

static int ascending(const void *left, const void *right) {
  return *(const int *)left - *(const int *)right;
}

static void number_cells(Mesh *mesh) {
  const int count = mesh->own.count;
  int *number = mesh->number = NEW(int, count);
  for (int cell = 0; cell < count; cell++)
    number[cell] = cell_order_number(&mesh->order, mesh->own.first + cell);
  qsort(number, count, sizeof *number, ascending);
  mesh->run = NEW(Range, count);
  for (int cell = 0; cell < count; cell++) {
    if (cell == 0 || number[cell] != number[cell - 1] + 1) mesh->run[mesh->runs++].first = number[cell];
    mesh->run[mesh->runs - 1].count++;
  }
}

/* The number of the cell one step away along an axis, where a step adds `stride`. */
static int shifted(const Axis *axis, int stride, int number, int step) {
  int from = number / stride % axis->cells, to = from + step;
  if (to < 0 || to == axis->cells) {
    if (!axis_is_periodic(axis)) return NO_CELL;
    to = to < 0 ? axis->cells - 1 : 0;
  }
  return number + (to - from) * stride;
}

static void find_neighbours(Mesh *mesh, int a, int stride, Side side) {
  SCRATCH_SCOPE;
  const Axis *axis = &mesh->axis[a];
  const int count = mesh->own.count, step = side == BELOW ? -1 : 1, self = mesh->team->rank;
  int *neighbour = mesh->neighbour[a][side] = NEW(int, count), receives = 0, sends = 0;
  Crossing *incoming = SCRATCH(Crossing, count), *outgoing = SCRATCH(Crossing, count);
  for (int cell = 0; cell < count; cell++) {
    const int number = mesh->number[cell];
    const int read = shifted(axis, stride, number, step), reader = shifted(axis, stride, number, -step);
    const int source = read == NO_CELL ? self : mesh_cell_owner(mesh, read);
    const int target = reader == NO_CELL ? self : mesh_cell_owner(mesh, reader);
    const int *own = bsearch(&read, mesh->number, count, sizeof read, ascending);
    neighbour[cell] = own ? (int)(own - mesh->number) : NO_CELL;
    if (source != self) incoming[receives++] = (Crossing){source, number, cell};
    if (target != self) outgoing[sends++] = (Crossing){target, reader, cell};
  }
  Halo *halo = &mesh->halo[a][side];
  *halo =
      halo_create(mesh->team, 1 + 2 * (int)axis->coordinate + (int)side, incoming, receives, outgoing, sends);
  for (int ghost = 0; ghost < receives; ghost++) neighbour[halo->incoming.cell[ghost]] = count + ghost;
}

static bool continues_stretch(const Mesh *mesh, const int *neighbour, int cell) {
  return neighbour[cell - 1] != NO_CELL && neighbour[cell] == neighbour[cell - 1] + 1 &&
         neighbour[cell] != mesh->own.count;
}

static void find_stretches(Mesh *mesh, int a) {
  const int count = mesh->own.count, *below = mesh->neighbour[a][BELOW], *above = mesh->neighbour[a][ABOVE];
  Stretch *stretch = mesh->stretch[a] = NEW(Stretch, count);
  for (int cell = 0; cell < count; cell++) {
    if (cell == 0 || !continues_stretch(mesh, below, cell) || !continues_stretch(mesh, above, cell))
      stretch[mesh->stretches[a]++] = (Stretch){{cell, 0}, below[cell] >= count || above[cell] >= count};
    stretch[mesh->stretches[a] - 1].cells.count++;
  }
}

static Mesh *create(const Team *team, const Axis *axes, int dimensions, int degree, bool takes_part) {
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
  mesh->order = cell_order_create(axes, dimensions, team->size);
  if (takes_part) mesh->own = partition_share(mesh->cells, team->size, team->rank);
  number_cells(mesh);
  mesh->points = mesh->own.count * mesh->nodes;
  mesh->weight = NEW(double, mesh->points);
  mesh->root_weight = NEW(double, mesh->points);
  for (int point = 0; point < mesh->points; point++) mesh->weight[point] = 1;

  for (int a = 0; a < dimensions; a++) {
    mesh->position[a] = NEW(double, mesh->points);
    for (int point = 0; point < mesh->points; point++) {
      int cell = mesh->number[point / mesh->nodes] / cell_stride[a] % axes[a].cells;
      int node = point % mesh->nodes / mesh->node_stride[a] % (degree + 1);
      mesh->position[a][point] = axis_node(&axes[a], &mesh->gauss, cell, node);
      mesh->weight[point] *= axis_weight(&axes[a], &mesh->gauss, node);
    }
    find_neighbours(mesh, a, cell_stride[a], BELOW);
    find_neighbours(mesh, a, cell_stride[a], ABOVE);
    find_stretches(mesh, a);
  }
  for (int point = 0; point < mesh->points; point++) mesh->root_weight[point] = sqrt(mesh->weight[point]);
  return mesh;
}

Mesh *mesh_create(const Team *team, const Axis *axes, int dimensions, int degree) {
  return create(team, axes, dimensions, degree, true);
}

Mesh *mesh_create_empty(const Team *team, const Axis *axes, int dimensions, int degree) {
  return create(team, axes, dimensions, degree, false);
}

void mesh_destroy(Mesh **mesh) {
  Mesh *m = *mesh;
  if (!m) return;
  for (int a = 0; a < m->dimensions; a++) {
    free(m->position[a]);
    free(m->stretch[a]);
    for (int side = BELOW; side <= ABOVE; side++) {
      free(m->neighbour[a][side]);
      halo_destroy(&m->halo[a][side]);
    }
  }
  free(m->number);
  free(m->run);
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
  return mesh->number[own_cell];
}

int mesh_cell_owner(const Mesh *mesh, int cell_number) {
  return cell_order_owner(&mesh->order, cell_number);
}

Slab mesh_slab(const Mesh *mesh, Slab shape) {
  const int64_t per_cell = shape.size[shape.split] / mesh->cells;
  shape.first = mesh->runs ? mesh->run[0].first * per_cell : 0;
  shape.count = mesh->own.count * per_cell;
  shape.held[shape.split] = (IndexRuns){mesh->runs, mesh->run, per_cell};
  return shape;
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

Status mesh_refuse_negative(const Mesh *mesh, const Function *function, double time, const double *values,
                            const char *what) {
  int point = 0;
  while (point < mesh->points && values[point] >= 0) point++;
  if (point == mesh->points) return team_agree(mesh->team, STATUS_OK);
  double at[COORDINATE_COUNT] = {[AT_TIME] = time};
  mesh_locate(mesh, point, at);
  return team_agree(mesh->team, function_refuse_negative(function, at, values[point], what));
}
