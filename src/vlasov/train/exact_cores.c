#include "vlasov/train/exact_cores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "vlasov/chunks.h"
#include "vlasov/train/layout.h"

/* With n_k for the size of index k, the rank left of core k is n_0 ... n_(k-1) up to the pivot, and
 * n_k ... n_last after it. The index of space, which processes share out, is the slowest in any merged index,
 * so that each process owns one slab of the pivot. */
typedef struct {
  CoreMap map;
  int pivot, home; /* `home` is the core of the cells of space */
  int64_t size[TT_MAX_CORES], rank[TT_MAX_CORES + 1];
} ExactShape;

/* The pivot is the core in which the product of the sizes passes the root of their whole product. No identity
 * is then larger than the full grid. */
static ExactShape shape_of(const Distribution *f) {
  ExactShape shape = {.map = core_map(f->space, f->species), .rank = {1}};
  int cores = shape.map.cores;
  double all = 1;
  for (int k = 0; k < cores; k++) all *= (double)(shape.size[k] = mode_size(shape.map.mode[k]));
  shape.home = shape.map.cell_core[SPACE];
  for (int k = 0; k < cores - 1 && (double)(shape.rank[k] * shape.size[k]) < sqrt(all); k++, shape.pivot++)
    shape.rank[k + 1] = shape.rank[k] * shape.size[k];
  shape.rank[cores] = 1;
  for (int k = cores - 1; k > shape.pivot; k--) shape.rank[k] = shape.rank[k + 1] * shape.size[k];
  return shape;
}

Storage exact_cores_storage(const Distribution *f) {
  ExactShape shape = shape_of(f);
  Storage storage = {.bonds = shape.map.cores - 1, .compression = 1};
  for (int bond = 0; bond < storage.bonds; bond++) storage.rank[bond] = (int)shape.rank[bond + 1];
  return storage;
}

/* Files hold a core as [right rank][left rank][index]. */
enum { RIGHT_RANK, LEFT_RANK, INDEX };

static Slab slab_of(const ExactShape *shape, int k, int split, int64_t first, int64_t count) {
  return (Slab){3, {shape->rank[k + 1], shape->rank[k], shape->size[k]}, split, first, count};
}

static Status put_core(Archive *archive, int k, Slab slab, double *values) {
  char name[32];
  snprintf(name, sizeof name, "core_%d", k);
  Status status = archive->put(archive, name, &slab, values);
  free(values);
  return status;
}

/* Core k merges its index i with the rank a on its outer side, into the rank m that faces the pivot. */
static Status put_identity(const ExactShape *shape, int k, const Team *team, Archive *archive) {
  bool on_left = k < shape->pivot;
  int64_t n = shape->size[k], outer = shape->rank[on_left ? k : k + 1];
  Range own = partition_share((int)(outer * n), team->size, team->rank);
  double *values = NEW(double, own.count *outer *n);
  for (int64_t row = 0; row < own.count; row++) {
    int64_t m = own.first + row;
    int64_t a = k == shape->home ? m % outer : m / n, i = k == shape->home ? m / outer : m % n;
    values[(on_left ? row * outer + a : a * own.count + row) * n + i] = 1;
  }
  return put_core(archive, k, slab_of(shape, k, on_left ? RIGHT_RANK : LEFT_RANK, own.first, own.count),
                  values);
}

/* What each index adds to a merged one, from core `first` towards the pivot, as put_identity merges them.
 * `held` are the sizes on this process. Returns the next stride after the merged index. */
static size_t merge_strides(const ExactShape *shape, int first, const size_t held[], size_t unit,
                            size_t stride[]) {
  int outwards = first < shape->pivot ? -1 : 1;
  bool has_home = false;
  for (int k = shape->pivot + outwards; first != shape->pivot && k != first + outwards; k += outwards) {
    has_home |= k == shape->home;
    if (k == shape->home) continue;
    stride[k] = unit;
    unit *= held[k];
  }
  if (has_home) stride[shape->home] = unit;
  return has_home ? unit * held[shape->home] : unit;
}

/* Copies values that come in the order of the cores `order`, the last fastest. Returns their end. */
static const double *scatter(const double *from, const int order[], int count, const size_t size[],
                             const size_t stride[], double *to) {
  for (size_t i = 0; i < size[*order]; i++, to += stride[*order])
    if (count == 1)
      *to = *from++;
    else
      from = scatter(from, order + 1, count - 1, size, stride, to);
  return from;
}

static Status put_pivot(const ExactShape *shape, Distribution *f, Archive *archive) {
  SCRATCH_SCOPE;
  const CoreMap *map = &shape->map;
  const int home = shape->home, pivot = shape->pivot, block = map->mode[home].block;
  Range own = mode_share(map->mode[home], f->space->team, f->space->team->rank);
  size_t held[TT_MAX_CORES] = {0}, stride[TT_MAX_CORES] = {0};
  for (int k = 0; k < map->cores; k++) held[k] = k == home ? own.count : shape->size[k];
  stride[pivot] = 1;
  size_t after_left = merge_strides(shape, 0, held, held[pivot], stride);
  double *core = NEW(double, merge_strides(shape, map->cores - 1, held, after_left, stride));

  int order[TT_MAX_CORES] = {0}, count = 0; /* that of the method `values` */
  for (int d = 0; d <= f->species->velocity_axes; d++) {
    order[count++] = map->cell_core[d];
    if (map->node_core[d] != NO_CORE) order[count++] = map->node_core[d];
  }
  Chunks chunks = chunks_of(f->space, f->species);
  double *values = SCRATCH(double, chunks.most_values);
  for (int c = 0; c < chunks.count; c++) {
    Range cells = chunk_cells(chunks, c);
    f->methods->values(f, cells, values);
    held[home] = (size_t)cells.count * block;
    scatter(values, order, count, held, stride, core + cells.first * stride[home] * block);
  }

  int split = home == pivot ? INDEX : home < pivot ? LEFT_RANK : RIGHT_RANK;
  Slab slab = slab_of(shape, pivot, split, 0, 0);
  int64_t faster = slab.size[split] / shape->size[home];
  return put_core(archive, pivot, slab_of(shape, pivot, split, own.first * faster, own.count * faster), core);
}

Status exact_cores_save(Distribution *f, Archive *archive) {
  ExactShape shape = shape_of(f);
  for (int k = 0; k < shape.map.cores; k++)
    TRY(k == shape.pivot ? put_pivot(&shape, f, archive) : put_identity(&shape, k, f->space->team, archive));
  return STATUS_OK;
}
