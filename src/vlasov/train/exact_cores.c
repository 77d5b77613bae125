#include "vlasov/train/exact_cores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "vlasov/chunks.h"
#include "vlasov/train/layout.h"

/* With n_k for the size of index k, the rank left of core k is n_0 ... n_(k-1) up to the pivot, and
 * n_k ... n_last after it. The index of space is the slowest in any merged index. */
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
  return (Slab){.dimensions = 3,
                .size = {shape->rank[k + 1], shape->rank[k], shape->size[k]},
                .split = split,
                .first = first,
                .count = count};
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

/* The indices of core k that lie in a block. */
static IndexRuns indices_held(const ExactShape *shape, const PhaseBlock *block, int k) {
  static const Range all = {0, 1};
  if (k == shape->home)
    return (IndexRuns){block->space->runs, block->space->run, shape->size[k] / block->space->cells};
  for (int a = 0; a < block->axes; a++)
    if (k == shape->map.cell_core[1 + a])
      return (IndexRuns){1, &block->cells[a], shape->size[k] / block->length[a]};
  return (IndexRuns){1, &all, shape->size[k]};
}

/* The merged indices slow * fast_size + fast. In scratch. */
static IndexRuns merge_runs(IndexRuns slow, IndexRuns fast, int64_t fast_size) {
  Range *run = SCRATCH(Range, index_runs_size(slow) * fast.count);
  int count = 0;
  for (const Range *outer = slow.run; outer < slow.run + slow.count; outer++)
    for (int64_t i = outer->first * slow.unit; i < (outer->first + outer->count) * slow.unit; i++)
      for (const Range *inner = fast.run; inner < fast.run + fast.count; inner++) {
        const int first = (int)(i * fast_size + inner->first * fast.unit);
        if (count == 0 || run[count - 1].first + run[count - 1].count != first)
          run[count++] = (Range){first, 0};
        run[count - 1].count += (int)(inner->count * fast.unit);
      }
  return (IndexRuns){count, run, 1};
}

/* The values of the rank on one side of the pivot that lie in a block, merged as in merge_strides. */
static IndexRuns ranks_held(const ExactShape *shape, const PhaseBlock *block, int outwards) {
  static const Range one = {0, 1};
  IndexRuns held = {1, &one, 1};
  int64_t size = 1;
  for (int k = shape->pivot + outwards; k >= 0 && k < shape->map.cores; k += outwards) {
    if (k == shape->home) continue;
    held = merge_runs(indices_held(shape, block, k), held, size);
    size *= shape->size[k];
  }
  const bool has_home = (shape->home - shape->pivot) * outwards > 0;
  return has_home ? merge_runs(indices_held(shape, block, shape->home), held, size) : held;
}

/* Each process writes its own block of the full grid. */
static Status put_pivot(const ExactShape *shape, Distribution *f, Archive *archive) {
  SCRATCH_SCOPE;
  const CoreMap *map = &shape->map;
  const int home = shape->home, pivot = shape->pivot, per_cell = map->mode[home].block;
  size_t held[TT_MAX_CORES] = {0}, stride[TT_MAX_CORES] = {0};
  for (int k = 0; k < map->cores; k++) held[k] = index_runs_size(indices_held(shape, f->block, k));
  stride[pivot] = 1;
  size_t after_left = merge_strides(shape, 0, held, held[pivot], stride);
  double *core = NEW(double, merge_strides(shape, map->cores - 1, held, after_left, stride));

  int order[TT_MAX_CORES] = {0}, count = 0; /* that of the method `values` */
  for (int d = 0; d <= f->species->velocity_axes; d++) {
    order[count++] = map->cell_core[d];
    if (map->node_core[d] != NO_CORE) order[count++] = map->node_core[d];
  }
  const BlockReader *reader = f->methods->block_reader(f, f->block);
  Chunks chunks = chunks_of(f->block);
  double *values = SCRATCH(double, chunks.most_values);
  for (int c = 0; c < chunks.count; c++) {
    Range cells = chunk_cells(chunks, c);
    reader->read(reader, cells, values);
    held[home] = (size_t)cells.count * per_cell;
    scatter(values, order, count, held, stride, core + cells.first * stride[home] * per_cell);
  }

  Slab slab = slab_of(shape, pivot, INDEX, 0, 0);
  slab.held[RIGHT_RANK] = ranks_held(shape, f->block, 1);
  slab.held[LEFT_RANK] = ranks_held(shape, f->block, -1);
  slab.held[INDEX] = indices_held(shape, f->block, pivot);
  return put_core(archive, pivot, slab, core);
}

Status exact_cores_save(Distribution *f, Archive *archive) {
  ExactShape shape = shape_of(f);
  for (int k = 0; k < shape.map.cores; k++)
    TRY(k == shape.pivot ? put_pivot(&shape, f, archive) : put_identity(&shape, k, f->space->team, archive));
  return STATUS_OK;
}
