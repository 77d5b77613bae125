#include "output/openpmd.h"

#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "ttdg.h"

enum { PATH_BYTES = 256 };

/* Which of the p + 1 nodes along an axis a point is at. */
static int node_along(const Mesh *space, int point, int axis) {
  return point % space->nodes / space->node_stride[axis] % space->gauss.count;
}

static int cell_along(const Mesh *space, int cell, int axis) {
  for (int a = space->dimensions - 1; a > axis; a--) cell /= space->axis[a].cells;
  return cell % space->axis[axis].cells;
}

/* This process's cells, a row along the last axis at a time. */
static hid_t select_own_cells(const Mesh *space) {
  int last = space->dimensions - 1, nodes = space->gauss.count;
  hsize_t size[3], first[3], count[3];
  for (int a = 0; a <= last; a++) size[a] = (hsize_t)space->axis[a].cells * nodes;
  hid_t selection = H5Screate_simple(space->dimensions, size, NULL);
  H5Sselect_none(selection);
  for (const Range *run = space->run; run < space->run + space->runs; run++)
    for (int cell = run->first, end = cell + run->count, row = 0; cell < end; cell += row) {
      row = min_int(end - cell, space->axis[last].cells - cell_along(space, cell, last));
      for (int a = 0; a <= last; a++) {
        first[a] = (hsize_t)cell_along(space, cell, a) * nodes;
        count[a] = (hsize_t)(a == last ? row : 1) * nodes;
      }
      H5Sselect_hyperslab(selection, H5S_SELECT_OR, first, NULL, count, NULL);
    }
  status_require_zero(H5Sget_select_npoints(selection) != space->points, "H5Sselect_hyperslab");
  return selection;
}

static int by_place(const void *one, const void *other) {
  int64_t difference = ((const PlacedPoint *)one)->place - ((const PlacedPoint *)other)->place;
  return (difference > 0) - (difference < 0);
}

/* HDF5 takes the values of a selection in the order of the whole array, not cell by cell. */
static PlacedPoint *sort_own_points(const Mesh *space) {
  PlacedPoint *sorted = NEW(PlacedPoint, space->points);
  for (int point = 0; point < space->points; point++) {
    int64_t place = 0;
    for (int a = 0; a < space->dimensions; a++) {
      place =
          place * space->axis[a].cells + cell_along(space, mesh_cell_number(space, point / space->nodes), a);
      place = place * space->gauss.count + node_along(space, point, a);
    }
    sorted[point] = (PlacedPoint){place, point};
  }
  qsort(sorted, space->points, sizeof *sorted, by_place);
  return sorted;
}

/* Each cell's polynomial at the centres of p + 1 equal parts, one axis after the other. Returns scratch. */
static const double *at_equal_spacing(const Mesh *space, const double *values) {
  int count = space->gauss.count;
  double weight[MAX_NODES][MAX_NODES];
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++)
      weight[i][j] = gauss_lagrange(&space->gauss, j, (2.0 * i + 1) / count - 1);

  for (int a = 0; a < space->dimensions; a++) {
    double *moved = SCRATCH(double, space->points);
    for (int point = 0; point < space->points; point++) {
      int i = node_along(space, point, a);
      moved[point] = 0;
      for (int j = 0; j < count; j++)
        moved[point] += weight[i][j] * values[point + (j - i) * space->node_stride[a]];
    }
    values = moved;
  }
  return values;
}

/* Every process must write the same attributes, so the first one's clock serves. */
static void set_date(Hdf5File *file) {
  char date[32];
  time_t now = time(NULL);
  struct tm parts;
  team_broadcast(file->team, 0, &now, sizeof now);
  strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S +0000", gmtime_r(&now, &parts));
  hdf5_set_text(file, "/", "date", date);
}

OpenPmd openpmd_begin(Hdf5File *file, const Problem *problem, const Mesh *space, Progress now) {
  hdf5_set_text(file, "/", "openPMD", "1.1.0");
  hdf5_set(file, "/", "openPMDextension", H5T_NATIVE_UINT32, SCALAR, &(uint32_t){0});
  hdf5_set_text(file, "/", "basePath", "/data/%T/");
  hdf5_set_text(file, "/", "meshesPath", "meshes/");
  hdf5_set_text(file, "/", "iterationEncoding", "fileBased");
  hdf5_set_text(file, "/", "iterationFormat", SNAPSHOT_PREFIX "%08T.h5");
  hdf5_set_text(file, "/", "author", "unknown");
  hdf5_set_text(file, "/", "software", "ttdg");
  hdf5_set_text(file, "/", "softwareVersion", TTDG_VERSION);
  set_date(file);

  char path[PATH_BYTES];
  snprintf(path, sizeof path, "/data/%lld", (long long)now.step);
  hdf5_add_group(file, path);
  hdf5_set_real(file, path, "time", now.time);
  hdf5_set_real(file, path, "dt", now.dt);
  hdf5_set_real(file, path, "timeUnitSI", 1);
  return (OpenPmd){file, space, now.step, select_own_cells(space), sort_own_points(space), problem};
}

void openpmd_end(OpenPmd *series) {
  H5Sclose(series->selection);
  free(series->sorted);
}

static void describe_record(const OpenPmd *series, const char *path, Unit unit) {
  Hdf5File *file = series->file;
  int dimensions = series->space->dimensions;
  char labels[3][2] = {0};
  double spacing[3], offset[3];
  for (int a = 0; a < dimensions; a++) {
    const Axis *axis = &series->space->axis[a];
    labels[a][0] = coordinate_name(axis->coordinate)[0];
    spacing[a] = axis_width(axis) / series->space->gauss.count;
    offset[a] = axis->lower;
  }
  hid_t label = hdf5_text_type(sizeof *labels);
  hdf5_set(file, path, "axisLabels", label, dimensions, labels);
  H5Tclose(label);
  hdf5_set_text(file, path, "geometry", "cartesian");
  hdf5_set_text(file, path, "dataOrder", "C");
  hdf5_set(file, path, "gridSpacing", H5T_NATIVE_DOUBLE, dimensions, spacing);
  hdf5_set(file, path, "gridGlobalOffset", H5T_NATIVE_DOUBLE, dimensions, offset);
  hdf5_set_real(file, path, "gridUnitSI", 1);
  if (!problem_is_in_si(series->problem)) unit = (Unit){0};
  hdf5_set(file, path, "unitDimension", H5T_NATIVE_DOUBLE, 7,
           (double[7]){unit.length, unit.mass, unit.time, unit.current});
  hdf5_set_real(file, path, "timeOffset", 0);
}

static void add_component(const OpenPmd *series, const char *path, Unit unit, const double *values) {
  SCRATCH_SCOPE;
  const Mesh *space = series->space;
  const double *spaced = at_equal_spacing(space, values);
  double *sorted = SCRATCH(double, space->points);
  const double factor = unit.over_permittivity ? series->problem->permittivity : 1;
  for (int i = 0; i < space->points; i++) sorted[i] = factor * spaced[series->sorted[i].point];
  hdf5_add_array(series->file, path, series->selection, sorted);
  hdf5_set(series->file, path, "position", H5T_NATIVE_DOUBLE, space->dimensions, (double[]){0.5, 0.5, 0.5});
  hdf5_set_real(series->file, path, "unitSI", 1);
}

static void locate(const OpenPmd *series, const char *name, char path[PATH_BYTES]) {
  snprintf(path, PATH_BYTES, "/data/%lld/meshes/%s", (long long)series->step, name);
}

void openpmd_add_scalar(const OpenPmd *series, const char *name, Unit unit, const double *values) {
  char path[PATH_BYTES];
  locate(series, name, path);
  add_component(series, path, unit, values);
  describe_record(series, path, unit);
}

void openpmd_add_vector(const OpenPmd *series, const char *name, Unit unit, const double *const values[3]) {
  char path[PATH_BYTES], component[PATH_BYTES + 2];
  locate(series, name, path);
  for (int c = 0; c < 3; c++) {
    snprintf(component, sizeof component, "%s/%c", path, "xyz"[c]);
    if (values[c]) add_component(series, component, unit, values[c]);
  }
  if (values[0] || values[1] || values[2]) describe_record(series, path, unit);
}

void openpmd_add_tensor(const OpenPmd *series, const char *name, Unit unit, double *const values[3][3]) {
  char path[PATH_BYTES], component[PATH_BYTES + 3];
  locate(series, name, path);
  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++) {
      snprintf(component, sizeof component, "%s/%c%c", path, "xyz"[a], "xyz"[b]);
      if (values[a][b]) add_component(series, component, unit, values[a][b]);
    }
  if (values[0][0] || values[1][1] || values[2][2]) describe_record(series, path, unit);
}
