#include "output/snapshot.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/hdf5_archive.h"
#include "output/openpmd.h"
#include "output/snapshot_fields.h"
#include "output/species_record.h"
#include "vlasov/thermal_moments.h"
#include "vlasov/train/exact_cores.h"

enum { LARGEST_PROJECTION = 1 << 21, NAME_BYTES = 128 };

static const Unit ELECTRIC_FIELD = {1, 1, -3, -1, false}, MAGNETIC_FIELD = {0, 1, -2, -1, false},
                  POTENTIAL = {2, 1, -3, -1, false};
static const Unit DENSITY = {-3, 0, 0, 0, false}, FLOW = {-2, 0, -1, 0, false};
static const Unit CHARGE_DENSITY = {-3, 0, 1, 1, true}, CURRENT_DENSITY = {-2, 0, 0, 1, true};
static const Unit MOMENTUM_DENSITY = {-2, 1, -1, 0, true}, PRESSURE = {-1, 1, -2, 0, true},
                  HEAT_FLUX = {0, 1, -3, 0, true};

/* Zeroed scratch for the density and for the components of the flow that exist. */
static Moments new_moments(const Problem *problem, const Mesh *space) {
  size_t bytes = space->points * sizeof(double);
  Moments moments = {.density = memset(scratch_new(bytes, 1), 0, bytes)};
  for (int c = 0; c < 3; c++)
    if (problem_has_e(problem, c)) moments.flow[c] = memset(scratch_new(bytes, 1), 0, bytes);
  return moments;
}

static const char *of_species(const char *quantity, const Species *species, char name[NAME_BYTES]) {
  snprintf(name, NAME_BYTES, "%s%s%s", quantity, species_joint(species), species->name);
  return name;
}

/* Writes the species' moments, and adds its charge and current to `sources`. */
static void add_moments(const OpenPmd *series, const Problem *problem, Distribution *f,
                        const Moments *sources) {
  SCRATCH_SCOPE;
  const Species *species = f->species;
  Moments moments = new_moments(problem, f->space);
  moments.square = SCRATCH(double, f->space->points);
  for (int c = 0; c < 3; c++)
    if (moments.flow[c] && species->inverse_light_speed > 0)
      moments.momentum[c] = SCRATCH(double, f->space->points);
  f->methods->moments(f, &moments);
  for (int point = 0; point < f->space->points; point++) {
    moments.square[point] *= species->mass / 2;
    for (int c = 0; c < 3; c++)
      if (moments.momentum[c]) moments.momentum[c][point] *= species->mass;
    sources->density[point] += species->charge * moments.density[point];
    for (int c = 0; c < 3; c++)
      if (sources->flow[c] && moments.flow[c])
        sources->flow[c][point] += species->charge * moments.flow[c][point];
  }
  char name[NAME_BYTES];
  openpmd_add_scalar(series, of_species("density", species, name), DENSITY, moments.density);
  openpmd_add_vector(series, of_species("flow", species, name), FLOW, (const double *const *)moments.flow);
  openpmd_add_vector(series, of_species("momentum", species, name), MOMENTUM_DENSITY,
                     (const double *const *)moments.momentum);
  openpmd_add_scalar(series, of_species("energy_kinetic", species, name), PRESSURE, moments.square);
  const ThermalMoments thermal = thermal_moments(f);
  openpmd_add_tensor(series, of_species("pressure", species, name), PRESSURE, thermal.pressure);
  /* The same by rows, as vectors, for readers that know no other components than x, y and z. */
  for (int a = 0; a < 3; a++) {
    const double *row[3];
    for (int b = 0; b < 3; b++) row[b] = thermal.pressure[min_int(a, b)][max_int(a, b)];
    openpmd_add_vector(
        series, of_species((const char *[]){"pressure_x", "pressure_y", "pressure_z"}[a], species, name),
        PRESSURE, row);
  }
  openpmd_add_vector(series, of_species("heat_flux", species, name), HEAT_FLUX,
                     (const double *const *)thermal.heat_flux);
}

static void add_meshes(Hdf5File *file, const Problem *problem, Simulation *simulation, int solution) {
  SCRATCH_SCOPE;
  const Mesh *space = simulation_space(simulation);
  OpenPmd series = openpmd_begin(file, problem, space, simulation_progress(simulation));
  Force fields = simulation_fields(simulation, solution);
  openpmd_add_vector(&series, "E", ELECTRIC_FIELD, fields.e);
  openpmd_add_vector(&series, "B", MAGNETIC_FIELD, fields.b);
  const double *potential = simulation_plasma(simulation, solution)->field_model.electrons.potential;
  if (potential) openpmd_add_scalar(&series, "potential", POTENTIAL, potential);
  Moments sources = new_moments(problem, space);
  for (int s = 0; s < problem->species_count; s++)
    add_moments(&series, problem, simulation_distribution(simulation, solution, s), &sources);
  openpmd_add_scalar(&series, "rho", CHARGE_DENSITY, sources.density);
  openpmd_add_vector(&series, "J", CURRENT_DENSITY, (const double *const *)sources.flow);
  openpmd_end(&series);
}

static void describe_species(Hdf5File *file, const char *group, const SpeciesRecord *record, Distribution *f,
                             bool train) {
  hdf5_add_group(file, group);
  hdf5_set_text(file, group, "name", f->species->name);
  hdf5_set_real(file, group, "charge", record->charge);
  hdf5_set_real(file, group, "mass", record->mass);
  hdf5_set_integer(file, group, "relativistic", f->species->inverse_light_speed > 0);
  hdf5_set_text(file, group, "axes", record->axis_names);
  hdf5_set(file, group, "cells", H5T_NATIVE_INT, record->axes, record->cells);
  hdf5_set(file, group, "lower", H5T_NATIVE_DOUBLE, record->axes, record->lower);
  hdf5_set(file, group, "upper", H5T_NATIVE_DOUBLE, record->axes, record->upper);
  hdf5_set_integer(file, group, "degree", f->space->gauss.count - 1);
  hdf5_set_text(file, group, "solver", solver_word(train ? SOLVER_TRAIN : SOLVER_FULL));
  if (!train) return;
  hdf5_set_text(file, group, "layout", record->layout);
  hdf5_set_text(file, group, "order", record->order);
}

static Status add_nodes(Archive *archive, const Axis *axis, const Gauss *gauss) {
  SCRATCH_SCOPE;
  Slab slab = slab_whole((int64_t)axis->cells * gauss->count);
  double *nodes = SCRATCH(double, slab.size[0]);
  for (int i = 0; i < slab.size[0]; i++)
    nodes[i] = axis_node(axis, gauss, i / gauss->count, i % gauss->count);
  char name[NAME_BYTES];
  snprintf(name, sizeof name, "nodes_%s", coordinate_name(axis->coordinate));
  return archive->put(archive, name, &slab, nodes);
}

static Status add_projection(Archive *archive, Distribution *f, int velocity_axis) {
  const Mesh *space = f->space;
  const Axis *axis = &f->species->velocity[velocity_axis];
  Slab slab = mesh_slab(space, (Slab){.dimensions = 2,
                                      .size = {(int64_t)space->cells * space->nodes,
                                               (int64_t)axis->cells * space->gauss.count}});
  if (slab.size[0] * slab.size[1] > LARGEST_PROJECTION) return STATUS_OK;
  SCRATCH_SCOPE;
  double *values = SCRATCH(double, slab.count *slab.size[1]);
  f->methods->project(f, velocity_axis, values);
  char name[NAME_BYTES];
  snprintf(name, sizeof name, "projection_%s", coordinate_name(axis->coordinate));
  return archive->put(archive, name, &slab, values);
}

static Status add_species(Hdf5File *file, const Problem *problem, int number, Distribution *f, bool as_cores,
                          SnapshotKind kind) {
  char path[NAME_BYTES];
  snprintf(path, sizeof path, "/species/%d", number);
  SpeciesRecord record = species_record(problem, f->species);
  bool as_train = f->is_train || as_cores;
  describe_species(file, path, &record, f, as_train);
  Hdf5Archive group = hdf5_archive(file, path);
  for (int a = 0; a < record.axes; a++) TRY(add_nodes(&group.archive, &record.axis[a], &f->space->gauss));
  if (kind == MESHES_ALONE) return STATUS_OK;
  for (int a = 0; a < f->species->velocity_axes; a++) TRY(add_projection(&group.archive, f, a));
  return f->is_train == as_train ? f->methods->save(f, &group.archive) : exact_cores_save(f, &group.archive);
}

static Status write_contents(Hdf5File *file, const Problem *problem, Simulation *simulation, int solution,
                             SnapshotKind kind) {
  Progress now = simulation_progress(simulation);
  hdf5_set_text(file, "/", "format", SNAPSHOT_FORMAT);
  hdf5_set_integer(file, "/", "format_version", SNAPSHOT_VERSION);
  hdf5_set_real(file, "/", "time", now.time);
  hdf5_set_integer(file, "/", "step", now.step);
  hdf5_set_real(file, "/", "light_speed", problem->light_speed);
  hdf5_set_real(file, "/", "permittivity", problem->permittivity);
  int periodic[3] = {0};
  for (int a = 0; a < problem->space_axes; a++) periodic[a] = axis_is_periodic(&problem->space[a]);
  hdf5_set(file, "/", "periodic", H5T_NATIVE_INT, problem->space_axes, periodic);
  add_meshes(file, problem, simulation, solution);
  if (kind == WITH_DISTRIBUTIONS) TRY(snapshot_fields_write(file, simulation_plasma(simulation, solution)));
  const bool as_cores = simulation_writes_cores(simulation);
  for (int s = 0; s < problem->species_count; s++)
    TRY(add_species(file, problem, s, simulation_distribution(simulation, solution, s), as_cores, kind));
  return STATUS_OK;
}

/* A restart may make a step the last whose snapshot was written as one of many. Not collective. */
static bool holds_meshes_alone(const Folder *folder, const char *name) {
  Team alone = team_of(MPI_COMM_SELF);
  Hdf5File file;
  bool lacks = hdf5_open(folder, &alone, name, &file) == STATUS_OK &&
               H5Lexists(file.id, "/species/0/f", H5P_DEFAULT) == 0 &&
               H5Lexists(file.id, "/species/0/core_0", H5P_DEFAULT) == 0;
  hdf5_close(&file, STATUS_OK);
  return lacks;
}

Status snapshot_write(const Folder *folder, const Problem *problem, Simulation *simulation, int solution,
                      SnapshotKind kind) {
  const char *series = solution == 0 ? SNAPSHOT_FOLDER : FULL_SNAPSHOT_FOLDER;
  char name[FILE_NAME_BYTES];
  snprintf(name, sizeof name, "%s/" SNAPSHOT_PREFIX "%08lld.h5", series,
           (long long)simulation_progress(simulation).step);

  bool first = folder->team->rank == 0;
  bool exists = first && faccessat(folder->directory, name, F_OK, 0) == 0;
  if (exists && kind == WITH_DISTRIBUTIONS) exists = !holds_meshes_alone(folder, name);
  team_broadcast(folder->team, 0, &exists, sizeof exists);
  if (exists) return STATUS_OK;
  bool failed = first && mkdirat(folder->directory, series, 0777) != 0 && errno != EEXIST;
  TRY(team_agree(folder->team, failed ? folder_write_error(folder, series) : STATUS_OK));

  Hdf5File file;
  Status status = hdf5_create(folder, name, &file);
  if (status == STATUS_OK) status = write_contents(&file, problem, simulation, solution, kind);
  return hdf5_close(&file, status);
}
