#include "output/snapshot_reader.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/hdf5_archive.h"
#include "output/snapshot.h"
#include "output/snapshot_fields.h"
#include "output/species_record.h"

enum { TEXT_BYTES = 128 };

typedef struct {
  SavedStart start; /* its archives are valid until the reader is closed */
  const Problem *problem;
  char *folder_path;
  const char *name;
  Folder folder;
  Hdf5File file;
  bool is_open;
  char group[MAX_SPECIES][32]; /* of each of the problem's species */
  Hdf5Archive archive[MAX_SPECIES];
} SnapshotReader;

#define REFUSE(reader, format, ...)                                                                          \
  status_error(STATUS_REFUSED, "-start_from '%s' " format, (reader)->problem->start_from, ##__VA_ARGS__)

static Status damaged(SnapshotReader *reader, const char *what) {
  hdf5_damaged(&reader->file, what);
  return hdf5_agree(&reader->file);
}

static double get_real(Hdf5File *file, const char *path, const char *key) {
  double value = 0;
  hdf5_get(file, path, key, H5T_NATIVE_DOUBLE, &value);
  return value;
}

static void get_list(Hdf5File *file, const char *path, const char *key, int count, double *values) {
  hid_t attribute = H5Aopen_by_name(file->id, path, key, H5P_DEFAULT, H5P_DEFAULT);
  hid_t space = H5Aget_space(attribute);
  if (H5Sget_simple_extent_npoints(space) != count || H5Aread(attribute, H5T_NATIVE_DOUBLE, values) < 0)
    hdf5_damaged(file, "a species' grid is missing");
  H5Sclose(space);
  H5Aclose(attribute);
}

static Status check_format(SnapshotReader *reader) {
  Hdf5File *file = &reader->file;
  char format[TEXT_BYTES];
  hdf5_get_text(file, "/", "format", format, sizeof format);
  const double version = get_real(file, "/", "format_version");
  TRY(hdf5_agree(file));
  if (strcmp(format, SNAPSHOT_FORMAT) != 0)
    return REFUSE(reader, "is a %s, not a snapshot; name a file in a run's folder " SNAPSHOT_FOLDER, format);
  if (version > SNAPSHOT_VERSION)
    return REFUSE(
        reader,
        "has format version %g, but this ttdg reads only up to %d; use the newer release that wrote it",
        version, SNAPSHOT_VERSION);
  const double permittivity =
      H5Aexists(file->id, "permittivity") > 0 ? get_real(file, "/", "permittivity") : 1;
  if (!(fabs(permittivity - reader->problem->permittivity) <= 1e-12 * permittivity))
    return REFUSE(reader, "was written with -permittivity %.15g; give this run the same", permittivity);
  return STATUS_OK;
}

/* Finds each of the problem's species by its name; the order may differ. */
static Status find_species(SnapshotReader *reader) {
  const Problem *problem = reader->problem;
  Hdf5Archive root = hdf5_archive(&reader->file, "");
  char names[MAX_SPECIES * (TEXT_BYTES + 1)] = "", *end = names;
  int count = 0, found = 0;
  for (; count < MAX_SPECIES; count++) {
    char group[sizeof *reader->group], name[TEXT_BYTES];
    snprintf(group, sizeof group, "/species/%d", count);
    if (!root.archive.has(&root.archive, group + 1)) break;
    hdf5_get_text(&reader->file, group, "name", name, sizeof name);
    end = stpcpy(stpcpy(end, count ? "," : ""), name);
    for (int s = 0; s < problem->species_count; s++)
      if (!strcasecmp(name, problem->species[s].name) && !*reader->group[s]) {
        memcpy(reader->group[s], group, sizeof group);
        found++;
      }
  }
  TRY(hdf5_agree(&reader->file));
  if (count == 0) return damaged(reader, "it has no species");
  if (found == count && count == problem->species_count) return STATUS_OK;
  return REFUSE(reader, "has other species than this run: %s%s; give this run the same",
                *names ? "-species " : "a single one, without -species", names);
}

/* Charges and masses may differ by round-off, as a formula does from its digits. */
static Status check_particles(SnapshotReader *reader, int s) {
  const Species *species = &reader->problem->species[s];
  Hdf5File *file = &reader->file;
  const char *group = reader->group[s], *joint = species_joint(species);
  const double charge = get_real(file, group, "charge"), mass = get_real(file, group, "mass");
  const bool relativistic = H5Aexists_by_name(file->id, group, "relativistic", H5P_DEFAULT) > 0 &&
                            get_real(file, group, "relativistic") != 0;
  TRY(hdf5_agree(file));
  const SpeciesRecord own = species_record(reader->problem, species);
  if (!(fabs(charge - own.charge) <= 1e-12 * fabs(charge) && fabs(mass - own.mass) <= 1e-12 * mass))
    return REFUSE(
        reader,
        "has another species than this run: it has -%s%scharge %.15g and -%s%smass %.15g, and this run "
        "%.15g and %.15g; give this run the same",
        species->name, joint, charge, species->name, joint, mass, own.charge, own.mass);
  if (relativistic != (species->inverse_light_speed > 0))
    return REFUSE(reader,
                  "was written %s -%s%srelativistic, so its velocity axes hold %s; give this run the same",
                  relativistic ? "with" : "without", species->name, joint, relativistic ? "gamma v" : "v");
  return STATUS_OK;
}

static bool is_whole(double value, int least, int most) {
  return value >= least && value <= most && value == floor(value);
}

/* Ends of space that differ by round-off become this run's. */
static Status take_axis(SnapshotReader *reader, const Axis *own, Axis *axis) {
  if (axis_is_velocity(own)) return STATUS_OK;
  const double slack = 1e-12 * fmax(fabs(own->lower), fabs(own->upper));
  if (fabs(axis->lower - own->lower) > slack || fabs(axis->upper - own->upper) > slack)
    return REFUSE(
        reader,
        "has another space box: %s runs from %.15g to %.15g, and in this run from %.15g to %.15g; give "
        "-lower and -upper the same space entries",
        coordinate_name(own->coordinate), axis->lower, axis->upper, own->lower, own->upper);
  axis->lower = own->lower;
  axis->upper = own->upper;
  return STATUS_OK;
}

static Status read_grid(SnapshotReader *reader, int s, const SpeciesRecord *own) {
  Hdf5File *file = &reader->file;
  SavedDistribution *saved = &reader->start.species[s];
  const char *group = reader->group[s];
  char axes[TEXT_BYTES];
  hdf5_get_text(file, group, "axes", axes, sizeof axes);
  TRY(hdf5_agree(file));
  if (strcmp(axes, own->axis_names) != 0)
    return REFUSE(reader, "has other axes: %s, where this run has %s; give the same -axes", axes,
                  own->axis_names);

  double cells[MAX_AXES] = {0}, lower[MAX_AXES] = {0}, upper[MAX_AXES] = {0}, space_points = 1;
  const double degree = get_real(file, group, "degree");
  get_list(file, group, "cells", own->axes, cells);
  get_list(file, group, "lower", own->axes, lower);
  get_list(file, group, "upper", own->axes, upper);
  TRY(hdf5_agree(file));
  for (int a = 0, in_space = reader->problem->space_axes; a < own->axes; a++) {
    if (a < in_space) space_points *= cells[a] * (degree + 1);
    if (!is_whole(degree, 0, MAX_DEGREE) || !is_whole(cells[a], 1, INT_MAX / MAX_NODES) ||
        space_points > INT_MAX || !(lower[a] < upper[a]) || !isfinite(upper[a] - lower[a]))
      return damaged(reader, "a species' grid is impossible");
    Axis *axis = a < in_space ? &saved->space[a] : &saved->velocity[a - in_space];
    *axis = axis_of(own->axis[a].coordinate, (int)cells[a], lower[a], upper[a]);
    TRY(take_axis(reader, &own->axis[a], axis));
  }
  saved->degree = (int)degree;
  return STATUS_OK;
}

/* From the attributes `layout` and `order`. */
static Status read_arrangement(SnapshotReader *reader, int s, const SpeciesRecord *own) {
  SavedDistribution *saved = &reader->start.species[s];
  char layout[TEXT_BYTES], order[TEXT_BYTES], *rest = NULL;
  hdf5_get_text(&reader->file, reader->group[s], "layout", layout, sizeof layout);
  hdf5_get_text(&reader->file, reader->group[s], "order", order, sizeof order);
  saved->layout = !strcmp(layout, "grouped")       ? LAYOUT_GROUPED
                  : !strcmp(layout, "interleaved") ? LAYOUT_INTERLEAVED
                                                   : LAYOUT_FUSED;

  const int in_space = reader->problem->space_axes;
  unsigned seen = 0;
  int places = 0;
  for (char *name = strtok_r(order, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
    for (int a = 0; a < own->axes; a++) {
      const int direction = max_int(a + 1 - in_space, 0);
      if (strcmp(name, coordinate_name(own->axis[a].coordinate)) != 0 || seen & 1U << direction) continue;
      seen |= 1U << direction;
      saved->sequence[places++] = direction;
    }
  if (places != 1 + own->axes - in_space || (saved->layout == LAYOUT_FUSED && strcmp(layout, "fused") != 0))
    hdf5_damaged(&reader->file, "a train's layout or order is impossible");
  return hdf5_agree(&reader->file);
}

/* A true train has its "sketch" beside the cores. */
static Status read_species(SnapshotReader *reader, int s) {
  const SpeciesRecord own = species_record(reader->problem, &reader->problem->species[s]);
  SavedDistribution *saved = &reader->start.species[s];
  TRY(read_grid(reader, s, &own));
  TRY(check_particles(reader, s));
  reader->archive[s] = hdf5_archive(&reader->file, reader->group[s]);
  Archive *archive = saved->archive = &reader->archive[s].archive;
  if (archive->has(archive, "f")) {
    saved->form = SAVED_FULL_GRID;
    return STATUS_OK;
  }
  const bool has_cores = archive->has(archive, "core_0");
  saved->form = archive->has(archive, "sketch") ? SAVED_TRAIN : SAVED_EXACT_CORES;
  TRY(hdf5_agree(&reader->file));
  if (!has_cores)
    return REFUSE(
        reader,
        "holds meshes alone, and no f; name one that -distribution_every gave f, such as the run's last");
  return read_arrangement(reader, s, &own);
}

static Status open_and_check(const Team *team, SnapshotReader *reader) {
  reader->is_open = true;
  memset(reader->group, 0, sizeof reader->group);
  TRY(hdf5_open(&reader->folder, team, reader->name, &reader->file));
  TRY(check_format(reader));
  TRY(find_species(reader));
  for (int s = 0; s < reader->problem->species_count; s++) TRY(read_species(reader, s));
  reader->start.degree = reader->start.species[0].degree;
  memcpy(reader->start.space, reader->start.species[0].space, sizeof reader->start.space);
  return STATUS_OK;
}

/* One process tries the file first: a parallel open that fails halfway may never return. */
static Status try_alone(SnapshotReader *reader) {
  Team alone = team_of(MPI_COMM_SELF);
  Status status = hdf5_close(&reader->file, open_and_check(&alone, reader));
  reader->is_open = false;
  return status;
}

/* Reads an array for its checksum alone, shared out along its longest dimension. */
static Status check_array(const Team *team, Archive *archive, const char *name) {
  Slab slab = {0};
  TRY(archive->measure(archive, name, &slab));
  double size = 1;
  for (int d = 0; d < slab.dimensions; d++) {
    size *= (double)slab.size[d];
    if (slab.size[d] > slab.size[slab.split]) slab.split = d;
  }
  if (size == 0) return STATUS_OK;
  const Range own = partition_share((int)slab.size[slab.split], team->size, team->rank);
  slab.first = own.first;
  slab.count = own.count;
  double *values = NEW(double, (size_t)(size / (double)slab.size[slab.split]) * own.count);
  Status status = archive->get(archive, name, &slab, values);
  free(values);
  return status;
}

/* A start does not need a species' other arrays, but damage to them makes the whole file suspect. */
static Status check_other_arrays(SnapshotReader *reader, int s) {
  Hdf5File *file = &reader->file;
  H5G_info_t group = {0};
  hdf5_check(file, H5Gget_info_by_name(file->id, reader->group[s], &group, H5P_DEFAULT));
  for (hsize_t link = 0; hdf5_agree(file) == STATUS_OK && link < group.nlinks; link++) {
    char name[TEXT_BYTES] = "";
    hdf5_check(file, H5Lget_name_by_idx(file->id, reader->group[s], H5_INDEX_NAME, H5_ITER_INC, link, name,
                                        sizeof name, H5P_DEFAULT));
    if (strcmp(name, "f") != 0 && strncmp(name, "core_", strlen("core_")) != 0)
      TRY(check_array(file->team, &reader->archive[s].archive, name));
  }
  return hdf5_agree(file);
}

static Status reach(SnapshotReader *reader) {
  struct stat found;
  if (stat(reader->problem->start_from, &found) != 0 || access(reader->problem->start_from, R_OK) != 0)
    return REFUSE(reader, "cannot be read: %s; name a snapshot that every process can reach",
                  strerror(errno));
  if (!S_ISREG(found.st_mode))
    return REFUSE(reader, "is not a file; name one snapshot, as in RUN/" SNAPSHOT_FOLDER "/" SNAPSHOT_PREFIX
                          "00000100.h5");
  reader->folder.directory = open(reader->folder.path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  return reader->folder.directory < 0
             ? REFUSE(reader, "is in a folder that cannot be read: %s", strerror(errno))
             : STATUS_OK;
}

/* Reads the fields, and leaves f to the start. Close the reader even after a failure. */
static Status open_reader(const Team *team, const Problem *problem, SnapshotReader *reader) {
  const char *path = problem->start_from, *slash = strrchr(path, '/');
  *reader = (SnapshotReader){.start.path = path, .problem = problem, .name = slash ? slash + 1 : path};
  reader->folder_path = memcpy(NEW(char, strlen(path) + 2), path, strlen(path));
  reader->folder = (Folder){.team = team, .path = dirname(reader->folder_path), .directory = -1, .lock = -1};
  TRY(team_agree(team, reach(reader)));
  TRY(team_agree(team, team->rank == 0 ? try_alone(reader) : STATUS_OK));
  TRY(open_and_check(team, reader));
  for (int s = 0; s < problem->species_count; s++) TRY(check_other_arrays(reader, s));
  return snapshot_fields_read(&reader->file, problem, &reader->start);
}

static Status close_reader(SnapshotReader *reader, Status so_far) {
  Status status = reader->is_open ? hdf5_close(&reader->file, so_far) : so_far;
  if (reader->folder.directory >= 0) close(reader->folder.directory);
  free(reader->folder_path);
  for (int c = 0; c < 3; c++) {
    free(reader->start.e[c]);
    free(reader->start.b[c]);
  }
  return status;
}

Status snapshot_reader_start(const Problem *problem, Simulation *simulation, double memory) {
  SnapshotReader reader;
  Status status = open_reader(simulation_space(simulation)->team, problem, &reader);
  if (status == STATUS_OK)
    status = simulation_start_from(simulation, saved_start_source(&reader.start, memory));
  return close_reader(&reader, status);
}

/* Whether a series of the output folder lists the very file, under whatever path or link it was named. */
static bool series_holds(const Folder *output, const char *series, const char *real_path) {
  char listed[PATH_MAX];
  struct stat file, other;
  snprintf(listed, sizeof listed, "%s/%s", series, strrchr(real_path, '/') + 1);
  return stat(real_path, &file) == 0 &&
         fstatat(output->directory, listed, &other, AT_SYMLINK_NOFOLLOW) == 0 &&
         file.st_dev == other.st_dev && file.st_ino == other.st_ino;
}

Status snapshot_reader_check_folder(const Folder *output, const char *path) {
  char real_path[PATH_MAX];
  Status status = STATUS_OK;
  if (output->team->rank == 0 && output->directory >= 0 && realpath(path, real_path) &&
      (series_holds(output, SNAPSHOT_FOLDER, real_path) ||
       series_holds(output, FULL_SNAPSHOT_FOLDER, real_path)))
    status = status_error(STATUS_REFUSED,
                          "-start_from '%s' belongs to the run in -output_dir '%s', which the new run would "
                          "replace; choose another -output_dir, or to continue that run give -restart alone",
                          path, output->path);
  return team_agree(output->team, status);
}
