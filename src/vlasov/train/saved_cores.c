#include "vlasov/train/saved_cores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

/* Files hold a core as [right rank][left rank][index]. */
enum { RIGHT_RANK, LEFT_RANK, INDEX };

CoreRoles core_roles(LayoutKind layout, const int sequence[], int directions) {
  CoreRoles roles = {.count = layout == LAYOUT_FUSED ? directions : 2 * directions};
  for (int k = 0; k < roles.count; k++)
    if (layout == LAYOUT_FUSED)
      roles.of[k] = (CoreRole){sequence[k], INDEX_POINT};
    else if (layout == LAYOUT_INTERLEAVED)
      roles.of[k] = (CoreRole){sequence[k / 2], k % 2 ? INDEX_NODE : INDEX_CELL};
    else
      roles.of[k] = (CoreRole){sequence[k % directions], k < directions ? INDEX_CELL : INDEX_NODE};
  return roles;
}

const Axis *saved_axes(const Distribution *f, const SavedDistribution *saved, int direction,
                       int *dimensions) {
  *dimensions = direction == SPACE ? f->space->dimensions : 1;
  return direction == SPACE ? saved->space : &saved->velocity[direction - 1];
}

/* The cores as the snapshot's attributes and arrays describe them. */
typedef struct {
  CoreRoles roles;
  Mode mode[TT_MAX_CORES];
  Slab slab[TT_MAX_CORES];
  char name[TT_MAX_CORES][32];
} SavedCores;

static Status misfit(const char *name) {
  return status_error(STATUS_REFUSED, "the snapshot is damaged: its array %s does not fit its grid", name);
}

static Status measure_cores(const Distribution *f, const SavedDistribution *saved, SavedCores *cores) {
  *cores = (SavedCores){.roles = core_roles(saved->layout, saved->sequence, 1 + f->species->velocity_axes)};
  for (int k = 0; k < cores->roles.count; k++) {
    const CoreRole role = cores->roles.of[k];
    int dimensions = 0;
    const Axis *axes = saved_axes(f, saved, role.direction, &dimensions);
    Mode *mode = &cores->mode[k];
    *mode = (Mode){1, 1};
    for (int a = 0; a < dimensions; a++) {
      if (role.kind != INDEX_NODE) mode->blocks *= axes[a].cells;
      if (role.kind != INDEX_CELL) mode->block *= saved->degree + 1;
    }
    Slab *slab = &cores->slab[k];
    snprintf(cores->name[k], sizeof cores->name[k], "core_%d", k);
    TRY(saved->archive->measure(saved->archive, cores->name[k], slab));
    const int64_t right = slab->size[RIGHT_RANK];
    if (slab->dimensions != 3 || slab->size[INDEX] != mode_size(*mode) || right < 1 ||
        right > (k == cores->roles.count - 1 ? 1 : INT32_MAX) ||
        slab->size[LEFT_RANK] != (k ? cores->slab[k - 1].size[RIGHT_RANK] : 1))
      return misfit(cores->name[k]);
  }
  return STATUS_OK;
}

static Slab part_of(Slab slab, int split, int64_t first, int64_t count) {
  slab.split = split;
  slab.first = first;
  slab.count = count;
  return slab;
}

Status saved_cores_read(const Distribution *f, const SavedDistribution *saved, Train *train) {
  SavedCores cores;
  *train = (Train){0};
  TRY(measure_cores(f, saved, &cores));
  *train = train_create(f->space->team, cores.mode, cores.roles.count);
  for (int k = 0; k < train->order; k++) {
    const Range own = train_own(train, k);
    const Slab slab = part_of(cores.slab[k], INDEX, own.first, own.count);
    const Core core = train_resize(train, k, (int)slab.size[LEFT_RANK], (int)slab.size[RIGHT_RANK]);
    TRY(saved->archive->get(saved->archive, cores.name[k], &slab, core.data));
  }
  return STATUS_OK;
}

Status saved_cores_tolerance(const SavedDistribution *saved, double *tolerance) {
  enum { TOLERANCE = 6, LENGTH }; /* in the array "change" of archive.c */
  Archive *archive = saved->archive;
  double change[LENGTH] = {0};
  Slab slab = slab_whole(0);
  if (archive->has(archive, "change")) TRY(archive->measure(archive, "change", &slab));
  if (slab.size[0] == LENGTH) TRY(archive->get(archive, "change", &slab, change));
  *tolerance = change[TOLERANCE];
  return STATUS_OK;
}

/* ---- Exact cores */

/* The core in which the product of the sizes passes the root of their whole product; or -1, if the ranks on
 * its two sides are not the products of the sizes there. */
static int find_pivot(const SavedCores *cores) {
  const int count = cores->roles.count;
  double all = 1, before = 1;
  for (int k = 0; k < count; k++) all *= mode_size(cores->mode[k]);
  int pivot = 0;
  while (pivot < count - 1 && before * mode_size(cores->mode[pivot]) < sqrt(all))
    before *= mode_size(cores->mode[pivot++]);
  const int64_t *size = cores->slab[pivot].size;
  bool whole = (double)size[LEFT_RANK] == before && before * (double)(size[INDEX] * size[RIGHT_RANK]) == all;
  return whole ? pivot : -1;
}

/* The identities hold nothing of f, and are read for their checksums alone. */
static Status check_identity(const SavedCores *cores, int k, int split, const Team *team, Archive *archive) {
  const int64_t *size = cores->slab[k].size;
  const Range own = partition_share((int)size[split], team->size, team->rank);
  const Slab slab = part_of(cores->slab[k], split, own.first, own.count);
  double *values = NEW(double, size[RIGHT_RANK + LEFT_RANK - split] * size[INDEX] * own.count);
  Status status = archive->get(archive, cores->name[k], &slab, values);
  free(values);
  return status;
}

/* The cores whose indices make up one dimension of the pivot, the fastest first. Returns their number. On
 * each side, the core next to the pivot runs fastest, and that of the cells of space, `home`, slowest. */
static int merged_cores(int count, int pivot, int home, int dimension, int merged[]) {
  const int outwards = dimension == LEFT_RANK ? -1 : 1;
  int found = 0;
  merged[0] = pivot;
  if (dimension == INDEX) return 1;
  for (int k = pivot + outwards; k >= 0 && k < count; k += outwards)
    if (k != home) merged[found++] = k;
  if ((home - pivot) * outwards > 0) merged[found++] = home;
  return found;
}

/* The merged indices whose parts all lie in their ranges `own`. In scratch. */
static IndexRuns runs_held(const SavedCores *cores, const int merged[], int count, const Range own[],
                           int size) {
  Range *run = SCRATCH(Range, size);
  int runs = 0;
  for (int index = 0; index < size; index++) {
    bool held = true;
    for (int m = 0, rest = index; m < count; rest /= mode_size(cores->mode[merged[m++]])) {
      const int part = rest % mode_size(cores->mode[merged[m]]) - own[merged[m]].first;
      held = held && part >= 0 && part < own[merged[m]].count;
    }
    if (!held) continue;
    if (runs == 0 || run[runs - 1].first + run[runs - 1].count != index) run[runs++] = (Range){index, 0};
    run[runs - 1].count++;
  }
  return (IndexRuns){runs, run, 1};
}

/* Lists the entries with the indices of the cores `order`, the last fastest. Returns the end of the list. */
static double *gather(const double *from, const int order[], int count, const size_t held[],
                      const size_t stride[], double *to) {
  for (size_t i = 0; i < held[*order]; i++)
    if (count == 1)
      *to++ = from[i * stride[*order]];
    else
      to = gather(from + i * stride[*order], order + 1, count - 1, held, stride, to);
  return to;
}

Status saved_cores_read_exact(const Distribution *f, const SavedDistribution *saved, double **values) {
  SCRATCH_SCOPE;
  const Team *team = f->space->team;
  SavedCores cores;
  *values = NULL;
  TRY(measure_cores(f, saved, &cores));
  const int count = cores.roles.count, pivot = find_pivot(&cores);
  if (pivot < 0) return status_error(STATUS_REFUSED, "the snapshot is damaged: the array sketch is missing");
  for (int k = 0; k < count; k++)
    if (k != pivot) TRY(check_identity(&cores, k, k < pivot ? RIGHT_RANK : LEFT_RANK, team, saved->archive));

  const SavedBlock block = saved_block(f, saved);
  int order[TT_MAX_CORES] = {0}; /* that of the method `values` */
  Range own[TT_MAX_CORES] = {0};
  for (int k = 0; k < count; k++) {
    const CoreRole role = cores.roles.of[k];
    const Range cells = role.kind == INDEX_NODE ? (Range){0, 1} : block.cells[role.direction];
    order[role.kind == INDEX_POINT ? role.direction : 2 * role.direction + (role.kind == INDEX_NODE)] = k;
    own[k] = (Range){cells.first * cores.mode[k].block, cells.count * cores.mode[k].block};
  }
  Slab slab = cores.slab[pivot];
  size_t held[TT_MAX_CORES] = {0}, stride[TT_MAX_CORES] = {0}, size = 1;
  for (int dimension = INDEX; dimension >= RIGHT_RANK; dimension--) {
    int merged[TT_MAX_CORES];
    const int found = merged_cores(count, pivot, order[0], dimension, merged);
    slab.held[dimension] = runs_held(&cores, merged, found, own, (int)slab.size[dimension]);
    for (int m = 0; m < found; m++) {
      stride[merged[m]] = size;
      size *= held[merged[m]] = own[merged[m]].count;
    }
  }
  double *core = NEW(double, size);
  Status status = saved->archive->get(saved->archive, cores.name[pivot], &slab, core);
  *values = NEW(double, size);
  gather(core, order, count, held, stride, *values);
  free(core);
  return status;
}
