#include "run/resources.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "base/warning.h"
#include "simulation/memory_budget.h"

/* OpenBLAS maps this much address space at its first call, and waits for ever if it cannot. */
static const double BLAS_BUFFER_BYTES = 140e6;
static const double FILE_OVERHEAD_BYTES = 65536;

Words bytes_in_words(double bytes) {
  static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++) bytes /= 1000;
  Words words;
  snprintf(words.text, sizeof words.text, "%.3g %s", bytes, units[unit]);
  return words;
}

/* The number after `label` at the start of a line of the file; `otherwise` if there is none. */
static double read_number(const char *path, const char *label, double otherwise) {
  FILE *file = fopen(path, "r");
  if (!file) return otherwise;
  char line[256], *end = NULL;
  bool found = false;
  while (!found && fgets(line, sizeof line, file)) found = strncmp(line, label, strlen(label)) == 0;
  fclose(file);
  double value = found ? strtod(line + strlen(label), &end) : 0;
  return found && end != line + strlen(label) ? value : otherwise;
}

static double own_bytes(const char *label) {
  return 1024 * read_number("/proc/self/status", label, 0);
}

/* Not getrusage, whose figure includes the peak of the process that started this one. */
double resources_peak_memory(void) {
  return own_bytes("VmHWM:");
}

/* The tightest limit of a control group and those above it. Cuts `group` as it climbs. */
static double tightest_limit(const char *root, char *group, const char *file) {
  double limit = INFINITY;
  for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
    char path[2 * PATH_MAX];
    *end = '\0';
    snprintf(path, sizeof path, "%s%s/%s", root, group, file);
    limit = fmin(limit, read_number(path, "", INFINITY));
  }
  return limit;
}

/* This is how Slurm and containers limit memory, in either version of control groups. */
static double control_group_limit(void) {
  FILE *file = fopen("/proc/self/cgroup", "r");
  if (!file) return INFINITY;
  double limit = INFINITY;
  for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
    line[strcspn(line, "\n")] = '\0';
    char *group = strchr(line, '/');
    if (group && strncmp(line, "0::", 3) == 0)
      limit = fmin(limit, tightest_limit("/sys/fs/cgroup", group, "memory.max"));
    else if (group && strstr(line, ":memory:"))
      limit = fmin(limit, tightest_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
  }
  fclose(file);
  return limit;
}

static double from_environment(const char *name, double otherwise) {
  const char *text = getenv(name);
  const double value = text ? strtod(text, NULL) : 0;
  return value > 0 ? value : otherwise;
}

/* Where Slurm has no control groups, it polls a job's memory and kills the job. It counts in MiB, and 0 is no
 * limit. */
static double slurm_limit(const Team *node) {
  const double cpus =
      from_environment("SLURM_CPUS_ON_NODE", node->size * from_environment("SLURM_CPUS_PER_TASK", 1));
  return 0x1p20 *
         from_environment("SLURM_MEM_PER_NODE", cpus * from_environment("SLURM_MEM_PER_CPU", INFINITY));
}

static double process_limit(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur
                                                                             : INFINITY;
}

static double free_in_process(void) {
  double room = fmin(process_limit(RLIMIT_AS) - own_bytes("VmSize:"),
                     process_limit(RLIMIT_DATA) - own_bytes("VmData:"));
  return fmax(room - BLAS_BUFFER_BYTES, 0);
}

/* Slurm's polling counts the libraries in every process. */
static double free_in_node(const Team *node) {
  double held[2] = {own_bytes("RssAnon:"), own_bytes("VmRSS:")};
  team_sum(node, held, 2);
  const double allowed = fmin(control_group_limit() - held[0], slurm_limit(node) - held[1]);
  return fmax(fmin(1024 * read_number("/proc/meminfo", "MemAvailable:", INFINITY), allowed), 0);
}

static Status refuse_memory(const Problem *problem, const MemoryPlan *plan, const char *place, double needed,
                            double available) {
  return status_error(STATUS_REFUSED,
                      "this run needs %s of memory, %s of it %s, where only %s is free; use more nodes or "
                      "fewer -cells%s",
                      bytes_in_words(plan->total).text, bytes_in_words(needed).text, place,
                      bytes_in_words(available).text,
                      !solver_has_full_grid(problem->solver) ? ""
                      : problem_splits(problem)              ? ", or -solver tt with another -integrator"
                                                             : ", or -solver tt");
}

Status resources_check_memory(const Team *team, const Problem *problem, MemoryPlan *plan) {
  MPI_Comm neighbours = MPI_COMM_NULL;
  MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &neighbours);
  Team node = team_of(neighbours);
  double node_has = free_in_node(&node), process_has = free_in_process();
  double least = -fmin(node_has / node.size, process_has);
  team_max(team, &least, 1);

  double process_needs = budget_bytes(team, problem, -least), node_needs = process_needs;
  Problem on_full_grid = *problem;
  on_full_grid.solver = SOLVER_FULL;
  *plan =
      (MemoryPlan){process_needs, process_needs, -least, budget_bytes(team, &on_full_grid, -least), node_has};
  team_sum(team, &plan->full_total, 1);
  plan->full_total = fmax(plan->full_total, uncompressed_bytes(problem));
  team_sum(&node, &node_needs, 1);
  team_max(team, &plan->needed, 1);
  team_sum(team, &plan->total, 1);
  MPI_Comm_free(&neighbours);

  Status status = STATUS_OK;
  if (node_needs > node_has)
    status = refuse_memory(problem, plan, "on one node", node_needs, node_has);
  else if (process_needs > process_has)
    status = refuse_memory(problem, plan, "in one process (see ulimit)", process_needs, process_has);
  return team_agree(team, status);
}

double uncompressed_bytes(const Problem *problem) {
  double space_points = 1, velocity_points = 0;
  for (int a = 0; a < problem->space_axes; a++)
    space_points *= problem->space[a].cells * (problem->degree + 1.0);
  for (int s = 0; s < problem->species_count; s++)
    velocity_points += species_velocity_points(&problem->species[s], problem->degree);
  return space_points * velocity_points * sizeof(double);
}

double least_state_bytes(const Problem *problem) {
  return FILE_OVERHEAD_BYTES + (solver_has_full_grid(problem->solver) ? uncompressed_bytes(problem) : 0);
}

/* How often an output that comes at an interval is written, from `time` on. */
static double outputs_after(const Problem *problem, double every, double time) {
  double span = (problem->reverse ? 2 * problem->t_end : problem->t_end) - time;
  return every > 0 ? 1 + ceil(span / fmax(every, problem->dt)) : 1;
}

/* Those that hold f. */
static double snapshots_after(const Settings *settings, double time) {
  return outputs_after(&settings->problem, settings->distribution_every, time);
}

/* What the snapshots that hold meshes alone take together, from `time` on. With V velocity axes, E and J
 * have V meshes each, B has V (V - 1) / 2 and rho one. A species has two scalars, two vectors, and a tensor
 * as a triangle and by rows.
 */
static double lean_snapshot_bytes(const Settings *settings, double time) {
  const Problem *problem = &settings->problem;
  double v = problem->species[0].velocity_axes, bytes = sizeof(double);
  bytes *= 2 * v + v * (v - 1) / 2 + 1 + problem->species_count * (2 + 2 * v + v * (v + 1) / 2 + v * v);
  for (int a = 0; a < problem->space_axes; a++) bytes *= problem->space[a].cells * (problem->degree + 1.0);
  double count = outputs_after(problem, settings->snapshot_every, time) - snapshots_after(settings, time);
  return fmax(count, 0) * (problem->solver == SOLVER_BOTH ? 2 : 1) * (FILE_OVERHEAD_BYTES + bytes);
}

/* Two checkpoints stand side by side for a moment. A snapshot's exact cores can be twice the full grid. */
double resources_largest_state(const Folder *folder, const Settings *settings, double time) {
  double room = fmax(folder->free_bytes - lean_snapshot_bytes(settings, time), 0);
  double largest = -fmin(room / (2 + 2 * snapshots_after(settings, time)), process_limit(RLIMIT_FSIZE) / 3);
  team_max(folder->team, &largest, 1);
  return -largest;
}

bool resources_try_disk(const Folder *folder, const Settings *settings, double time, double state,
                        int checkpoints) {
  return folder_has_room(folder, (checkpoints + 2 * snapshots_after(settings, time)) * state);
}

Status resources_check_disk(const Folder *folder, const Settings *settings) {
  const Problem *problem = &settings->problem;
  double state = least_state_bytes(problem), largest_file = process_limit(RLIMIT_FSIZE);
  if (2 * state > folder->free_bytes)
    return status_error(STATUS_REFUSED,
                        "a checkpoint and a snapshot need at least %s, but the disk of -output_dir '%s' has "
                        "only %s of space free; make room, or choose another folder",
                        bytes_in_words(2 * state).text, folder->path,
                        bytes_in_words(folder->free_bytes).text);
  Status status = STATUS_OK;
  if (state > largest_file)
    status = status_error(STATUS_REFUSED,
                          "a checkpoint needs at least %s of disk space, but ulimit -f allows a file only %s",
                          bytes_in_words(state).text, bytes_in_words(largest_file).text);
  TRY(team_agree(folder->team, status));

  double all = (snapshots_after(settings, 0) + 1) * state + lean_snapshot_bytes(settings, 0);
  if (all > folder->free_bytes && !folder->has_checkpoint)
    status_warn(folder->team,
                "the snapshots and the checkpoint will need about %s, but the disk has only %s free",
                bytes_in_words(all).text, bytes_in_words(folder->free_bytes).text);
  return STATUS_OK;
}
