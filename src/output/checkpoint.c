#include "output/checkpoint.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/warning.h"
#include "output/hdf5_archive.h"
#include "output/model_record.h"
#include "output/species_record.h"

#define FORMAT "ttdg checkpoint"
enum { FORMAT_VERSION = 1, IDENTITY_BYTES = 32768, PROBES = 256, MAX_PROBED = 6 + MAX_SPECIES };

static void print_option(FILE *text, const Species *species, const char *name) {
  fprintf(text, "\n-%s%s%s ", species->name, species_joint(species), name);
}

static void print_reals(FILE *text, const Species *species, const char *name, const double *values,
                        int count) {
  print_option(text, species, name);
  for (int i = 0; i < count; i++) fprintf(text, "%s%.17g", i ? "," : "", values[i] + 0.0); /* never -0 */
}

static void print_species(FILE *text, const Problem *problem, const Species *species) {
  SpeciesRecord record = species_record(problem, species);
  print_option(text, species, "cells");
  for (int a = 0; a < record.axes; a++) fprintf(text, "%s%d", a ? "," : "", record.cells[a]);
  print_reals(text, species, "lower", record.lower, record.axes);
  print_reals(text, species, "upper", record.upper, record.axes);
  print_reals(text, species, "charge", &record.charge, 1);
  print_reals(text, species, "mass", &record.mass, 1);
  if (problem_named_solver(problem) == SOLVER_FULL) return;
  print_option(text, species, "tt_layout");
  fputs(record.layout, text);
  print_option(text, species, "tt_order");
  fputs(record.order, text);
}

/* The options that a restart cannot change, one a line. This text is part of the format. */
static void identify(const Problem *problem, char identity[IDENTITY_BYTES]) {
  FILE *text = fmemopen(identity, IDENTITY_BYTES, "w");
  if (!text) status_abort("out of memory");
  fprintf(text, "-solver %s\n-axes %s\n-degree %d\n-light_speed %.17g\n-reverse %s\n-species ",
          solver_word(problem_named_solver(problem)), species_record(problem, problem->species).axis_names,
          problem->degree, problem->light_speed, problem->reverse ? "true" : "false");
  for (int s = 0; s < problem->species_count; s++)
    fprintf(text, "%s%s", s ? "," : "", problem->species[s].name[0] ? problem->species[s].name : "\"\"");
  for (int s = 0; s < problem->species_count; s++) print_species(text, problem, &problem->species[s]);
  model_record_print(text, problem);
  fclose(text);
}

/* -solver tt and -solver auto continue each other's checkpoints. */
static bool starts_with_train(const char *identity) {
  return !strncmp(identity, "-solver tt\n", 11) || !strncmp(identity, "-solver auto\n", 13);
}

static Status compare_identity(const Folder *folder, const char *stored, const char *wanted) {
  if (starts_with_train(stored) && starts_with_train(wanted)) {
    stored = strchr(stored, '\n');
    wanted = strchr(wanted, '\n');
  }
  while (*stored || *wanted) {
    int had = (int)strcspn(stored, "\n"), has = (int)strcspn(wanted, "\n");
    if (had != has || strncmp(stored, wanted, had) != 0)
      return status_error(STATUS_REFUSED,
                          "'%s/" CHECKPOINT_FILE "' was written with %.*s, but this run has %.*s; restart "
                          "with the options that wrote it, or choose another -output_dir",
                          folder->path, had, stored, has, wanted);
    stored += had + (stored[had] != '\0');
    wanted += has + (wanted[has] != '\0');
  }
  return STATUS_OK;
}

/* A function's values at a few fixed points of the box, as one number. */
static double probe(const Function *function, const SpeciesRecord *box) {
  double sum = 0, at[COORDINATE_COUNT] = {0};
  for (int point = 0; function->evaluate && point < PROBES; point++) {
    for (int a = 0; a < box->axes; a++)
      at[box->axis[a].coordinate] =
          box->lower[a] + random_uniform(point, a) * (box->upper[a] - box->lower[a]);
    double value = function->evaluate(function->context, at);
    if (isfinite(value)) sum += value * (1 + random_uniform(point, MAX_AXES));
  }
  return sum;
}

/* Enough to notice that a restart was given another start: E, B, then each species' f. */
static Slab probe_start(const Problem *problem, double probes[MAX_PROBED]) {
  SpeciesRecord box = species_record(problem, problem->species);
  for (int c = 0; c < 3; c++) {
    probes[c] = probe(&problem->e_start[c], &box);
    probes[3 + c] = probe(&problem->b_start[c], &box);
  }
  for (int s = 0; s < problem->species_count; s++) {
    box = species_record(problem, &problem->species[s]);
    probes[6 + s] = probe(&problem->species[s].start, &box);
    if (problem->species[s].density.evaluate) probes[6 + s] *= probe(&problem->species[s].density, &box);
  }
  return slab_whole(6 + problem->species_count);
}

double checkpoint_bytes(const Problem *problem, const Simulation *simulation) {
  const Mesh *space = simulation_space(simulation);
  double per_space_point = 0;
  for (int solution = 0; solution < simulation_solutions(simulation); solution++)
    for (int s = 0; s < problem->species_count; s++) {
      const Distribution *f = simulation_distribution(simulation, solution, s);
      per_space_point +=
          species_velocity_points(f->species, problem->degree) / f->methods->storage(f).compression;
    }
  if (problem->check) per_space_point *= 2; /* its looser trains are no larger */
  return per_space_point * space->cells * space->nodes * sizeof(double);
}

/* The last array says how long the others took to reach the disk, and on how many processes. */
static Status write_timing(Hdf5File *file, double began) {
  TRY(hdf5_sync(file));
  double timing[2] = {MPI_Wtime() - began, file->team->size};
  team_max(file->team, timing, 1);
  Hdf5Archive root = hdf5_archive(file, "");
  Slab two = slab_whole(2);
  return root.archive.put(&root.archive, "writing", &two, timing);
}

/* Fewer processes may write more slowly in proportion; more need not be faster. */
static Status read_timing(Hdf5File *file, double bytes, CheckpointTiming *timing) {
  Hdf5Archive root = hdf5_archive(file, "");
  if (!root.archive.has(&root.archive, "writing")) return STATUS_OK;
  double stored[2];
  Slab two = slab_whole(2);
  TRY(root.archive.get(&root.archive, "writing", &two, stored));
  *timing = (CheckpointTiming){bytes, stored[0] * fmax(stored[1] / file->team->size, 1)};
  return STATUS_OK;
}

static Status write_contents(Hdf5File *file, const Problem *problem, Simulation *simulation,
                             Seconds seconds) {
  char identity[IDENTITY_BYTES];
  identify(problem, identity);
  Progress now = simulation_progress(simulation);
  hdf5_set_text(file, "/", "format", FORMAT);
  hdf5_set_integer(file, "/", "format_version", FORMAT_VERSION);
  hdf5_set_text(file, "/", "problem", identity);
  hdf5_set_real(file, "/", "time", now.time);
  hdf5_set_integer(file, "/", "step", now.step);

  Hdf5Archive root = hdf5_archive(file, "");
  double probes[MAX_PROBED];
  Slab three = slab_whole(3), probed = probe_start(problem, probes);
  TRY(simulation_save(simulation, &root.archive));
  TRY(root.archive.put(&root.archive, "start", &probed, probes));
  for (const KeptTable *table = problem->table; table < problem->table + problem->table_count; table++) {
    const Slab columns = slab_whole(2L * table->rows);
    TRY(root.archive.put(&root.archive, table->key, &columns, table->columns));
  }
  return root.archive.put(&root.archive, "seconds", &three,
                          (double[]){seconds.wall, seconds.step, seconds.cpu});
}

Status checkpoint_write(const Folder *folder, const Problem *problem, Simulation *simulation,
                        Seconds seconds) {
  double began = MPI_Wtime();
  Hdf5File file;
  Status status = hdf5_create(folder, CHECKPOINT_FILE, &file);
  if (status == STATUS_OK) status = write_contents(&file, problem, simulation, seconds);
  if (status == STATUS_OK) status = write_timing(&file, began);
  return hdf5_close(&file, status);
}

static Status check_header(Hdf5File *file, const Problem *problem) {
  char stored[IDENTITY_BYTES], wanted[IDENTITY_BYTES];
  double version = 0;
  hdf5_get(file, "/", "format_version", H5T_NATIVE_DOUBLE, &version);
  if (version > FORMAT_VERSION)
    return status_error(STATUS_REFUSED,
                        "'%s/" CHECKPOINT_FILE "' has format version %g, but this ttdg reads only up to %d; "
                        "restart with the newer release that wrote it",
                        file->folder->path, version, FORMAT_VERSION);
  hdf5_get_text(file, "/", "format", stored, sizeof stored);
  if (version != FORMAT_VERSION || strcmp(stored, FORMAT) != 0) hdf5_damaged(file, "it is not a checkpoint");
  hdf5_get_text(file, "/", "problem", stored, sizeof stored);
  TRY(hdf5_agree(file));
  model_record_complete(stored, sizeof stored, problem);
  identify(problem, wanted);
  return compare_identity(file->folder, stored, wanted);
}

/* One process tries the file first: a parallel open that fails halfway may never return. */
static Status try_alone(const Folder *folder, const Problem *problem) {
  Team alone = team_of(MPI_COMM_SELF);
  Hdf5File file;
  Status status = hdf5_open(folder, &alone, CHECKPOINT_FILE, &file);
  if (status == STATUS_OK) status = check_header(&file, problem);
  return hdf5_close(&file, status);
}

static Status compare_start(const Team *team, const Problem *problem, Archive *archive) {
  double stored[MAX_PROBED], wanted[MAX_PROBED];
  Slab probed = probe_start(problem, wanted);
  TRY(archive->get(archive, "start", &probed, stored));
  bool same = true;
  for (int i = 0; i < probed.size[0]; i++)
    same = same && fabs(stored[i] - wanted[i]) <= 1e-10 * fabs(stored[i]);
  if (!same)
    status_warn(team,
                "-f0 or the initial fields are not those of the run in the checkpoint, which goes on as it "
                "was; to start from the new ones, use -overwrite or another -output_dir");
  return STATUS_OK;
}

static Status read_contents(Hdf5File *file, const Problem *problem, Simulation *simulation,
                            Seconds *seconds) {
  Hdf5Archive root = hdf5_archive(file, "");
  Slab three = slab_whole(3);
  double spent[3], time = 0, step = 0;
  TRY(root.archive.get(&root.archive, "seconds", &three, spent));
  *seconds = (Seconds){spent[0], spent[1], spent[2]};
  TRY(simulation_load(simulation, &root.archive));

  Progress now = simulation_progress(simulation);
  hdf5_get(file, "/", "time", H5T_NATIVE_DOUBLE, &time);
  hdf5_get(file, "/", "step", H5T_NATIVE_DOUBLE, &step);
  if (step != (double)now.step || !(fabs(time - now.time) <= 1e-9 * now.time))
    hdf5_damaged(file, "its time or step was altered");
  return compare_start(file->team, problem, &root.archive);
}

Status checkpoint_read(const Folder *folder, const Problem *problem, Simulation *simulation, Seconds *seconds,
                       CheckpointTiming *timing) {
  TRY(team_agree(folder->team, folder->team->rank == 0 ? try_alone(folder, problem) : STATUS_OK));
  Hdf5File file;
  Status status = hdf5_open(folder, folder->team, CHECKPOINT_FILE, &file);
  if (status == STATUS_OK) status = read_contents(&file, problem, simulation, seconds);
  if (status == STATUS_OK) status = read_timing(&file, checkpoint_bytes(problem, simulation), timing);
  return hdf5_close(&file, status);
}

static Status read_table(Hdf5File *file, const char *key, int *rows, double **columns) {
  enum { MOST_VALUES = 1 << 24 };
  Hdf5Archive root = hdf5_archive(file, "");
  Slab slab = {0};
  TRY(root.archive.measure(&root.archive, key, &slab));
  if (slab.size[0] < 4 || slab.size[0] > MOST_VALUES) return STATUS_REFUSED;
  slab = slab_whole(slab.size[0]);
  *rows = (int)(slab.size[0] / 2);
  *columns = NEW(double, slab.size[0]);
  return root.archive.get(&root.archive, key, &slab, *columns);
}

/* A checkpoint that cannot be read is reported when the run opens it. */
double *checkpoint_kept_table(const char *folder_path, const char *key, int *rows) {
  Team alone = team_of(MPI_COMM_SELF);
  const Folder folder = {.team = &alone,
                         .path = folder_path,
                         .directory = open(folder_path, O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                         .lock = -1};
  if (folder.directory < 0) return NULL;
  double *columns = NULL;
  Hdf5File file;
  Status status = hdf5_open(&folder, &alone, CHECKPOINT_FILE, &file);
  if (status == STATUS_OK) status = read_table(&file, key, rows, &columns);
  status = hdf5_close(&file, status);
  close(folder.directory);
  if (status == STATUS_OK) return columns;
  free(columns);
  return NULL;
}
