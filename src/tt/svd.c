/* Each step unfolds what remains of the tensor into a matrix, (bond, mode k) by (the later modes), and splits
 * it as U (Sigma V^T): U is core k, and the second factor remains. */
#include "tt/svd.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/memory.h"
#include "matrix/scalapack.h"

/* The modes that have no core yet, behind a bond whose index has stride 1. */
typedef struct {
  Dense dense;
  int bond;
} Remainder;

/* A row or column index that is made of several, the fastest first. The last one may be shared out. */
typedef struct {
  int count;
  int extent[TT_MAX_CORES];
  size_t stride[TT_MAX_CORES];
} Compound;

static size_t compound_size(const Compound *index) {
  size_t size = 1;
  for (int c = 0; c < index->count; c++) size *= index->extent[c];
  return size;
}

static const size_t *offsets(Compound index) {
  const size_t size = compound_size(&index);
  size_t *offset = SCRATCH(size_t, size + 1), done = 1;
  offset[0] = 0;
  for (int c = 0; c < index.count && size > 0; done *= index.extent[c++])
    for (size_t i = done; i < done * index.extent[c]; i++) offset[i] = offset[i - done] + index.stride[c];
  return offset;
}

static int own_count(const Train *train, int k) {
  return mode_share(train->mode[k], train->team, train->team->rank).count;
}

/* The shape of the k-th unfolding. The order of its columns is free, so the mode that shares them out comes
 * last, and each process has a contiguous range. */
typedef struct {
  const Train *train;
  int k, rows, columns;
  int later, mode[TT_MAX_CORES]; /* of the columns, the fastest first */
  int shared;                    /* the last of them */
  int column_block;
} Unfolding;

static Status unfold(const Train *train, int k, const Remainder *remainder, Unfolding *unfolding) {
  const int shared = remainder->dense.home > k ? remainder->dense.home : train->order - 1;
  *unfolding = (Unfolding){.train = train, .k = k, .shared = shared};
  double rows = (double)remainder->bond * mode_size(train->mode[k]), columns = 1;
  for (int m = k + 1; m < train->order; m++) {
    if (m != shared) unfolding->mode[unfolding->later++] = m;
    columns *= mode_size(train->mode[m]);
  }
  unfolding->mode[unfolding->later++] = shared;
  if (fmax(rows, columns) > INT_MAX)
    return status_error(STATUS_FAILED, "a matrix of %.0f by %.0f is too large for ScaLAPACK", rows, columns);
  unfolding->rows = (int)rows;
  unfolding->columns = (int)columns;
  unfolding->column_block = unfolding->columns / train->mode[shared].blocks;
  return STATUS_OK;
}

static int held_extent(const Train *train, int m, int home) {
  return m == home ? own_count(train, m) : mode_size(train->mode[m]);
}

static const size_t *column_offsets(const Unfolding *unfolding, const Dense *dense) {
  Compound index = {.count = unfolding->later};
  for (int c = 0; c < index.count; c++) {
    index.extent[c] = held_extent(unfolding->train, unfolding->mode[c], dense->home);
    index.stride[c] = dense->stride[unfolding->mode[c]];
  }
  return offsets(index);
}

/* The unfolding itself. */
static Slices slices_of_matrix(const Unfolding *unfolding, const Remainder *remainder) {
  const Dense *dense = &remainder->dense;
  const int k = unfolding->k;
  const Compound rows = {
      2, {remainder->bond, held_extent(unfolding->train, k, dense->home)}, {1, dense->stride[k]}};
  return (Slices){dense->values,
                  {unfolding->rows, unfolding->columns},
                  {offsets(rows), column_offsets(unfolding, dense)},
                  dense->home == k ? ROWS : COLUMNS,
                  dense->home == k ? remainder->bond * unfolding->train->mode[k].block
                                   : unfolding->column_block};
}

/* Its left factor. */
static Slices slices_of_core(const Unfolding *unfolding, Core core) {
  const Compound rows = {2, {core.left, core.count}, {core.count, 1}};
  const Compound columns = {1, {core.right}, {(size_t)core.count * core.left}};
  return (Slices){core.data,
                  {unfolding->rows, core.right},
                  {offsets(rows), offsets(columns)},
                  ROWS,
                  core.left * unfolding->train->mode[unfolding->k].block};
}

/* Its right factor. */
static Slices slices_of_next(const Unfolding *unfolding, const Remainder *next) {
  return (Slices){next->dense.values,
                  {next->bond, unfolding->columns},
                  {offsets((Compound){1, {next->bond}, {1}}), column_offsets(unfolding, &next->dense)},
                  COLUMNS,
                  unfolding->column_block};
}

/* FullGridBudget for the right factor; `size` gets this process's number of values. */
static Remainder remainder_create(const Unfolding *unfolding, int bond, size_t *size) {
  Remainder next = {.dense.home = unfolding->shared, .bond = bond};
  *size = bond;
  for (int c = 0; c < unfolding->later; c++) {
    next.dense.stride[unfolding->mode[c]] = *size;
    *size *= held_extent(unfolding->train, unfolding->mode[c], unfolding->shared);
  }
  next.dense.values = NEW(double, *size);
  return next;
}

/* The fewest singular values, at least one, that leave out a norm of at most `allowed`. */
static int kept_rank(const double *sigma, int count, double allowed) {
  double dropped = 0;
  while (count > 1 && hypot(dropped, sigma[count - 1]) <= allowed) dropped = hypot(dropped, sigma[--count]);
  return count;
}

/* The SVD is of the unfolding, or of its transpose if that is the tall one. */
static bool is_flat(const Unfolding *unfolding) {
  return unfolding->rows < unfolding->columns;
}

static Remainder split(const Unfolding *unfolding, TallSvd *svd, Core core) {
  Cyclic left = tall_svd_left(svd, core.right);
  cyclic_destroy(&svd->q); /* the largest array of all */
  size_t size = 0;
  const Remainder next = remainder_create(unfolding, core.right, &size);
  const Slices u = slices_of_core(unfolding, core), vt = slices_of_next(unfolding, &next);
  cyclic_store(&left, is_flat(unfolding) ? slices_transposed(vt) : u);
  cyclic_store(&svd->vt, is_flat(unfolding) ? slices_transposed(u) : vt);
  cyclic_destroy(&left);
  for (size_t first = 0; first < size; first += next.bond)
    for (int b = 0; b < next.bond; b++) next.dense.values[first + b] *= svd->sigma[b];
  return next;
}

/* Sets core k and replaces the remainder. The first step turns `allowed` from a relative error into an
 * absolute one, since its singular values give the norm. */
static Status peel(Train *train, int k, Remainder *remainder, double *allowed) {
  SCRATCH_SCOPE;
  Unfolding unfolding;
  TRY(unfold(train, k, remainder, &unfolding));
  const int longer = max_int(unfolding.rows, unfolding.columns),
            shorter = min_int(unfolding.rows, unfolding.columns);
  ProcessGrid grid = process_grid_create(train->team, longer, shorter);
  const Cyclic tall = cyclic_create(&grid, longer, shorter);
  const Slices matrix = slices_of_matrix(&unfolding, remainder);
  cyclic_load(&tall, is_flat(&unfolding) ? slices_transposed(matrix) : matrix);
  if (k > 0) free(remainder->dense.values);
  remainder->dense.values = NULL;

  TallSvd svd;
  const Status status = tall_svd_create(tall, &svd);
  if (status == STATUS_OK) {
    if (k == 0) *allowed *= cblas_dnrm2(shorter, svd.sigma, 1);
    const int rank = kept_rank(svd.sigma, shorter, *allowed);
    *remainder = split(&unfolding, &svd, train_resize(train, k, remainder->bond, rank));
  }
  tall_svd_destroy(&svd);
  process_grid_destroy(&grid);
  return status;
}

Status tt_svd(const Dense *tensor, double tolerance, Train *train) {
  const int last = train->order - 1;
  Remainder remainder = {*tensor, 1};
  double allowed = tolerance / sqrt(max_int(last, 1));
  Status status = STATUS_OK;
  for (int k = 0; k < last && status == STATUS_OK; k++) status = peel(train, k, &remainder, &allowed);

  if (status == STATUS_OK) {
    const Core core = train_resize(train, last, remainder.bond, 1);
    for (int a = 0; a < core.left; a++)
      for (int i = 0; i < core.count; i++)
        core_fibre(core, a, 0)[i] = remainder.dense.values[a + i * remainder.dense.stride[last]];
  }
  if (remainder.dense.values != tensor->values) free(remainder.dense.values);
  return status;
}
