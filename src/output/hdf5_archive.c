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

static hid_t select_slab(const Slab *slab) {
  hsize_t size[ARCHIVE_MAX_DIMENSIONS], first[ARCHIVE_MAX_DIMENSIONS], count[ARCHIVE_MAX_DIMENSIONS];
  for (int d = 0; d < slab->dimensions; d++) {
    size[d] = slab->size[d];
    first[d] = d == slab->split ? slab->first : 0;
    count[d] = d == slab->split ? slab->count : slab->size[d];
  }
  hid_t space = H5Screate_simple(slab->dimensions, size, NULL);
  H5Sselect_hyperslab(space, H5S_SELECT_SET, first, NULL, count, NULL);
  return space;
}

/* The sum, modulo 2^64, of a hash of each value and its place: the same however the array is split. */
static uint64_t checksum(const Team *team, const Slab *slab, const double *values) {
  Slab part = own_part(slab, team);
  int64_t outer = 1, inner = 1;
  for (int d = 0; d < part.split; d++) outer *= part.size[d];
  for (int d = part.split + 1; d < part.dimensions; d++) inner *= part.size[d];

  uint64_t sum = 0;
  for (int64_t run = 0, length = part.count * inner; run < outer; run++) {
    uint64_t place = (run * part.size[part.split] + part.first) * inner;
    for (int64_t i = 0; i < length; i++) {
      uint64_t bits = 0;
      memcpy(&bits, &values[run * length + i], sizeof bits);
      sum += random_key(bits, place + i);
    }
  }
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
