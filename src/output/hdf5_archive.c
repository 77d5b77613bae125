#include "output/hdf5_archive.h"

#include <string.h>

#include "base/random.h"

enum { PATH_BYTES = 256 };

/* The slab as a split one. Of an array that all processes hold, only the first accounts for any. */
static Slab own_part(const Slab *slab, const Team *team) {
  Slab part = *slab;
  if (slab->split != NOT_SPLIT) return part;
  part.split = 0;
  part.first = 0;
  part.count = team->rank == 0 ? slab->size[0] : 0;
  return part;
}

/* Indices first .. end - 1 of a dimension. */
typedef struct {
  hsize_t first, end;
} Interval;

static int intervals_held(const Slab *slab, int d) {
  return slab->held[d].unit ? slab->held[d].count : 1;
}

static Interval interval_held(const Slab *slab, int d, int i) {
  const IndexRuns *held = &slab->held[d];
  if (held->unit)
    return (Interval){held->run[i].first * held->unit,
                      (held->run[i].first + held->run[i].count) * held->unit};
  return d == slab->split ? (Interval){slab->first, slab->first + slab->count} : (Interval){0, slab->size[d]};
}

static Interval gap_before(const Slab *slab, int d, int i) {
  return (Interval){interval_held(slab, d, i - 1).end, interval_held(slab, d, i).first};
}

/* Takes the gaps between a dimension's intervals out of a selection. Each call to HDF5 goes through the whole
 * selection, so equal gaps at equal distances go in one. */
static void deselect_gaps(hid_t space, const Slab *slab, int d) {
  hsize_t first[ARCHIVE_MAX_DIMENSIONS] = {0}, stride[ARCHIVE_MAX_DIMENSIONS], count[ARCHIVE_MAX_DIMENSIONS],
          block[ARCHIVE_MAX_DIMENSIONS];
  for (int other = 0; other < slab->dimensions; other++) {
    stride[other] = block[other] = slab->size[other];
    count[other] = 1;
  }
  for (int i = 1; i < intervals_held(slab, d);) {
    const Interval gap = gap_before(slab, d, i++);
    first[d] = gap.first;
    stride[d] = block[d] = gap.end - gap.first;
    for (count[d] = 1; i < intervals_held(slab, d); i++, count[d]++) {
      const Interval next = gap_before(slab, d, i);
      if (count[d] == 1) stride[d] = next.first - gap.first;
      if (next.end - next.first != block[d] || next.first != gap.first + count[d] * stride[d]) break;
    }
    if (block[d]) H5Sselect_hyperslab(space, H5S_SELECT_NOTB, first, stride, count, block);
  }
}

static bool holds_nothing(const Slab *slab) {
  for (int d = 0; d < slab->dimensions; d++)
    if (slab_held(slab, d) == 0) return true;
  return false;
}

static hid_t select_slab(const Slab *slab) {
  hsize_t size[ARCHIVE_MAX_DIMENSIONS], first[ARCHIVE_MAX_DIMENSIONS], count[ARCHIVE_MAX_DIMENSIONS];
  for (int d = 0; d < slab->dimensions; d++) size[d] = slab->size[d];
  hid_t space = H5Screate_simple(slab->dimensions, size, NULL);
  if (holds_nothing(slab)) {
    H5Sselect_none(space);
    return space;
  }
  for (int d = 0; d < slab->dimensions; d++) {
    first[d] = interval_held(slab, d, 0).first;
    count[d] = interval_held(slab, d, intervals_held(slab, d) - 1).end - first[d];
  }
  H5Sselect_hyperslab(space, H5S_SELECT_SET, first, NULL, count, NULL);
  int64_t held = 1;
  for (int d = 0; d < slab->dimensions; d++) {
    deselect_gaps(space, slab, d);
    held *= slab_held(slab, d);
  }
  status_require_zero(H5Sget_select_npoints(space) != held, "H5Sselect_hyperslab");
  return space;
}

/* The hashes of the values from dimension d on, where the earlier ones give the index `outer`. Moves `values`
 * past them. */
static uint64_t sum_of_hashes(const Slab *slab, int d, uint64_t outer, const double **values) {
  uint64_t sum = 0;
  for (int i = 0; i < intervals_held(slab, d); i++) {
    const Interval held = interval_held(slab, d, i);
    for (uint64_t place = outer * slab->size[d] + held.first; place < outer * slab->size[d] + held.end;
         place++)
      if (d + 1 < min_int(slab->dimensions, ARCHIVE_MAX_DIMENSIONS)) {
        sum += sum_of_hashes(slab, d + 1, place, values);
      } else {
        uint64_t bits = 0;
        memcpy(&bits, (*values)++, sizeof bits);
        sum += random_key(bits, place);
      }
  }
  return sum;
}

/* The sum, modulo 2^64, of a hash of each value and its place: the same however the array is split. */
static uint64_t checksum(const Team *team, const Slab *slab, const double *values) {
  const Slab part = own_part(slab, team);
  const uint64_t sum = sum_of_hashes(&part, 0, 0, &values);
  double halves[2] = {(double)(sum >> 32), (double)(uint32_t)sum}; /* their sums are exact */
  team_sum(team, halves, 2);
  return ((uint64_t)halves[0] << 32) + (uint64_t)halves[1];
}

static Hdf5File *locate(Archive *archive, const char *name, char path[PATH_BYTES]) {
  Hdf5Archive *self = (Hdf5Archive *)archive;
  snprintf(path, PATH_BYTES, "%s/%s", self->group, name);
  return self->file;
}

static void damaged(Hdf5File *file, const char *path, const char *problem) {
  char what[2 * PATH_BYTES];
  snprintf(what, sizeof what, "the array %s %s", path, problem);
  hdf5_damaged(file, what);
}

static Status put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  char path[PATH_BYTES];
  Hdf5File *file = locate(archive, name, path);
  Slab part = own_part(slab, file->team);
  hid_t space = select_slab(&part);
  hdf5_add_array(file, path, space, values);
  H5Sclose(space);
  uint64_t sum = checksum(file->team, slab, values);
  hdf5_set(file, path, "checksum", H5T_NATIVE_UINT64, SCALAR, &sum);
  return hdf5_agree(file);
}

static Status measure(Archive *archive, const char *name, Slab *slab) {
  char path[PATH_BYTES];
  Hdf5File *file = locate(archive, name, path);
  hid_t array = H5Dopen2(file->id, path, H5P_DEFAULT), space = H5Dget_space(array);
  hsize_t size[H5S_MAX_RANK];
  int dimensions = H5Sget_simple_extent_dims(space, size, NULL);
  if (dimensions < 1 || dimensions > ARCHIVE_MAX_DIMENSIONS) {
    damaged(file, path, "is missing");
  } else {
    slab->dimensions = dimensions;
    for (int d = 0; d < dimensions; d++) slab->size[d] = (int64_t)size[d];
  }
  H5Sclose(space);
  H5Dclose(array);
  return hdf5_agree(file);
}

/* HDF5 takes a missing group on the way for an error, so each is asked for in turn. A real error is damage,
 * which sticks to the file. */
static bool has(Archive *archive, const char *name) {
  char path[PATH_BYTES];
  Hdf5File *file = locate(archive, name, path);
  bool found = true;
  for (char *end = path; found && end;) {
    end = strchr(end + 1, '/');
    if (end) *end = '\0';
    found = hdf5_check(file, H5Lexists(file->id, path, H5P_DEFAULT)) > 0;
    if (end) *end = '/';
  }
  return hdf5_agree(file) == STATUS_OK && found;
}

static Status get(Archive *archive, const char *name, const Slab *slab, double *values) {
  char path[PATH_BYTES];
  Hdf5File *file = locate(archive, name, path);
  Slab stored = {0};
  TRY(measure(archive, name, &stored));
  if (stored.dimensions != slab->dimensions ||
      memcmp(stored.size, slab->size, slab->dimensions * sizeof *slab->size) != 0)
    damaged(file, path, "has the wrong shape");

  hid_t array = hdf5_check(file, H5Dopen2(file->id, path, H5P_DEFAULT)), space = select_slab(slab);
  hdf5_read_array(file, array, space, values);
  H5Sclose(space);
  H5Dclose(array);
  uint64_t expected = 0;
  hdf5_get(file, path, "checksum", H5T_NATIVE_UINT64, &expected);
  TRY(hdf5_agree(file));
  if (checksum(file->team, slab, values) != expected) damaged(file, path, "fails its checksum");
  return hdf5_agree(file);
}

Hdf5Archive hdf5_archive(Hdf5File *file, const char *group) {
  return (Hdf5Archive){{.put = put, .get = get, .measure = measure, .has = has}, file, group};
}
