#include "output/snapshot_fields.h"

#include <math.h>

#include "base/memory.h"
#include "output/hdf5_archive.h"

#define GROUP "fields"

Status snapshot_fields_write(Hdf5File *file, const Plasma *plasma) {
  Hdf5Archive root = hdf5_archive(file, "");
  ArchiveGroup group = archive_group(&root.archive, SAVING, GROUP "/");
  double background = plasma->background;
  TRY(GROUP_NUMBERS(&group, "background", &background));
  const Slab components = slab_whole(FIELD_COMPONENTS);
  TRY(group.archive.put(&group.archive, "seeded", &components, plasma->field_sizes.seeded));
  TRY(group_vector(&group, 'E', plasma->space, plasma->fields.e));
  return group_vector(&group, 'B', plasma->space, plasma->fields.b);
}

/* The grid of space in the snapshot, and this process's cells of it. */
typedef struct {
  int dimensions, cells, nodes;
  const Axis *axis;
  Gauss gauss;
  Range share;
} OldSpace;

/* The weight of the value at the centre of part j of a cell, in the polynomial at node i. */
static double weight_of_part(const Gauss *gauss, int j, int i) {
  Gauss centres = {.count = gauss->count};
  for (int k = 0; k < gauss->count; k++) centres.node[k] = (2.0 * k + 1) / gauss->count - 1;
  return gauss_lagrange(&centres, j, gauss->node[i]);
}

/* `planes` is the mesh from the cell `first_plane` of the first axis on. */
static double at_node(const OldSpace *space, const double *planes, int first_plane, int cell, int node) {
  const int n = space->gauss.count;
  double sum = 0;
  for (int part = 0; part < space->nodes; part++) {
    double weight = 1;
    size_t place = 0, stride = 1;
    for (int a = space->dimensions - 1, c = cell, i = node, j = part; a >= 0;
         c /= space->axis[a--].cells, i /= n, j /= n) {
      weight *= weight_of_part(&space->gauss, j % n, i % n);
      place += stride * ((size_t)(c % space->axis[a].cells - (a ? 0 : first_plane)) * n + j % n);
      stride *= (size_t)space->axis[a].cells * n;
    }
    sum += weight * planes[place];
  }
  return sum;
}

/* Undoes the equal spacing of an openPMD mesh. It reads the whole planes that the share touches. */
static Status read_mesh(Hdf5File *file, const char *name, const OldSpace *space, double *values) {
  SCRATCH_SCOPE;
  Hdf5Archive root = hdf5_archive(file, "");
  Slab stored = {0};
  TRY(root.archive.measure(&root.archive, name, &stored));
  const int n = space->gauss.count, in_plane = space->cells / space->axis[0].cells;
  const int first_plane = space->share.count ? space->share.first / in_plane : 0;
  const int planes =
      space->share.count ? (space->share.first + space->share.count - 1) / in_plane + 1 - first_plane : 0;
  hsize_t size[3], first[3] = {(hsize_t)first_plane * n}, count[3];
  for (int a = 0; a < space->dimensions; a++) {
    size[a] = (hsize_t)space->axis[a].cells * n;
    count[a] = a ? size[a] : (hsize_t)planes * n;
    if (stored.dimensions != space->dimensions || stored.size[a] != (int64_t)size[a])
      hdf5_damaged(file, "a field's mesh has the wrong shape");
  }
  double *mesh = SCRATCH(double, (size_t)planes *in_plane * space->nodes);
  hid_t array = hdf5_check(file, H5Dopen2(file->id, name, H5P_DEFAULT));
  hid_t selection = H5Screate_simple(space->dimensions, size, NULL);
  hdf5_check(file, H5Sselect_hyperslab(selection, H5S_SELECT_SET, first, NULL, count, NULL));
  hdf5_read_array(file, array, selection, mesh);
  H5Sclose(selection);
  H5Dclose(array);
  TRY(hdf5_agree(file));

  for (int point = 0; point < space->share.count * space->nodes; point++) {
    values[point] =
        at_node(space, mesh, first_plane, space->share.first + point / space->nodes, point % space->nodes);
    if (!isfinite(values[point])) hdf5_damaged(file, "a field is not finite");
  }
  return hdf5_agree(file);
}

static Status read_component(Hdf5File *file, bool at_nodes, char field, int component, const OldSpace *space,
                             double **values) {
  char name[FILE_NAME_BYTES];
  *values = NEW(double, (size_t)space->share.count * space->nodes);
  if (!at_nodes) {
    long long step = 0;
    hdf5_get(file, "/", "step", H5T_NATIVE_LLONG, &step);
    snprintf(name, sizeof name, "data/%lld/meshes/%c/%c", step, field, "xyz"[component]);
    return read_mesh(file, name, space, *values);
  }
  Hdf5Archive group = hdf5_archive(file, "/" GROUP);
  Slab slab = {.dimensions = 2,
               .size = {space->cells, space->nodes},
               .first = space->share.first,
               .count = space->share.count};
  snprintf(name, sizeof name, "%c%c", field, "xyz"[component]);
  return group.archive.get(&group.archive, name, &slab, *values);
}

Status snapshot_fields_read(Hdf5File *file, const Problem *problem, SavedStart *start) {
  OldSpace space = {problem->space_axes,
                    1,
                    1,
                    start->space,
                    gauss_rule(start->degree),
                    mesh_projection_share(file->team, start->space, problem->space_axes)};
  for (int a = 0; a < space.dimensions; a++) {
    space.cells *= space.axis[a].cells;
    space.nodes *= space.gauss.count;
  }
  Hdf5Archive root = hdf5_archive(file, "");
  ArchiveGroup group = archive_group(&root.archive, LOADING, GROUP "/");
  const bool at_nodes = root.archive.has(&root.archive, GROUP);
  start->background = NAN;
  if (at_nodes) TRY(GROUP_NUMBERS(&group, "background", &start->background));
  const Slab components = slab_whole(FIELD_COMPONENTS);
  if (group_holds(&group, "seeded"))
    TRY(group.archive.get(&group.archive, "seeded", &components, start->seeded));
  for (int c = 0; c < 3; c++) {
    if (problem_has_e(problem, c)) TRY(read_component(file, at_nodes, 'E', c, &space, &start->e[c]));
    if (problem_has_b(problem, c)) TRY(read_component(file, at_nodes, 'B', c, &space, &start->b[c]));
  }
  return STATUS_OK;
}
