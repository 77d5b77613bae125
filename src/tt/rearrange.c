#include "tt/rearrange.h"

#include <stdlib.h>

#include "base/memory.h"
#include "tt/round.h"
#include "tt/svd.h"

/* All of core k on every process, in scratch. */
static Core whole_core(const Train *train, int k) {
  Core whole = core_new(train->core[k].left, mode_size(train->mode[k]), train->core[k].right);
  for (int process = 0; process < train->team->size; process++) {
    SCRATCH_SCOPE;
    Range share = mode_share(train->mode[k], train->team, process);
    matrix_copy(core_fibres(train_share_part(train, k, process)),
                matrix_rows(core_fibres(whole), share.first, share.count));
  }
  return whole;
}

/* Replaces `removed` cores from k on by `added` ones, of the given modes and with undefined entries. */
static void splice(Train *train, int k, int removed, int added, const Mode modes[]) {
  const Train old = *train;
  Train fresh = train_create(train->team, modes, added);
  for (int c = k; c < k + removed; c++) free(old.core[c].data);
  train->order += added - removed;
  for (int c = k; c < train->order; c++) {
    const Train *from = c < k + added ? &fresh : &old;
    const int at = c < k + added ? c - k : c - added + removed;
    train->mode[c] = from->mode[at];
    train->core[c] = from->core[at];
    train->capacity[c] = from->capacity[at];
  }
}

/* Makes the cores on both sides of k and k + 1 orthonormal, so that an error there is that of the train. */
static void centre_on(Train *train, int k, double tolerance) {
  tt_round(train, (Truncation){.tolerance = tolerance});
  const int order = train->order;
  train->order = k + 1;
  tt_orthonormalise(train);
  train->order = order;
}

/* The sum over b of left(a, i, b) right(b, j, c), with rows (i, a) and columns (j, c), as a matrix with rows
 * (j, a) and columns (i, c). In these pairs the rank runs fastest, so that a share of i or j is contiguous.
 */
static Dense exchanged_product(Core left, Core right, int home) {
  const size_t rows = (size_t)right.count * left.left, columns = (size_t)left.count * right.right;
  Dense product = {NEW(double, rows *columns), home, {1, rows}};
  for (int c = 0; c < right.right; c++) {
    SCRATCH_SCOPE;
    Core part = core_times(left, matrix_transpose(core_slice(right, c)));
    for (int i = 0; i < left.count; i++)
      for (int j = 0; j < right.count; j++)
        for (int a = 0; a < left.left; a++)
          product.values[(size_t)j * left.left + a + rows * ((size_t)i * right.right + c)] =
              core_fibre(part, a, j)[i];
  }
  return product;
}

Status tt_swap(Train *train, int k, double tolerance) {
  SCRATCH_SCOPE;
  centre_on(train, k, tolerance / 2);
  const Mode first = train->mode[k + 1], second = train->mode[k]; /* as they will stand */
  const int left = train->core[k].left, right = train->core[k + 1].right;
  Dense product = mode_size(first) > mode_size(second)
                      ? exchanged_product(whole_core(train, k), train->core[k + 1], 0)
                      : exchanged_product(train->core[k], whole_core(train, k + 1), 1);
  Train pair = train_create(
      train->team, (Mode[]){{first.blocks, first.block * left}, {second.blocks, second.block * right}}, 2);
  Status status = tt_svd(&product, tolerance / 2, &pair);
  free(product.values);

  if (status == STATUS_OK) {
    const int rank = pair.core[0].right;
    splice(train, k, 2, 2, (Mode[]){first, second});
    Core one = train_resize(train, k, left, rank), two = train_resize(train, k + 1, rank, right);
    for (int b = 0; b < rank; b++) {
      for (int a = 0; a < left; a++)
        for (int j = 0; j < one.count; j++)
          core_fibre(one, a, b)[j] = core_fibre(pair.core[0], 0, b)[j * left + a];
      for (int c = 0; c < right; c++)
        for (int i = 0; i < two.count; i++)
          core_fibre(two, b, c)[i] = core_fibre(pair.core[1], b, 0)[i * right + c];
    }
  }
  train_destroy(&pair);
  return status;
}

void tt_merge(Train *train, int k) {
  SCRATCH_SCOPE;
  const Core blocks = train->core[k], entries = whole_core(train, k + 1);
  Core merged = core_new(blocks.left, blocks.count * entries.count, entries.right);
  for (int c = 0; c < entries.right; c++) {
    Core part = core_times(blocks, matrix_transpose(core_slice(entries, c)));
    for (int a = 0; a < blocks.left; a++)
      for (int i = 0; i < blocks.count; i++)
        for (int j = 0; j < entries.count; j++)
          core_fibre(merged, a, c)[i * entries.count + j] = core_fibre(part, a, j)[i];
  }
  splice(train, k, 2, 1, &(Mode){train->mode[k].blocks, entries.count});
  train_set_core(train, k, merged);
}

void tt_split(Train *train, int k) {
  SCRATCH_SCOPE;
  const Mode mode = train->mode[k];
  const Core old = train->core[k];
  Core blocks = core_new(old.left, old.count / mode.block, old.right * mode.block);
  for (int b = 0; b < old.right; b++)
    for (int a = 0; a < old.left; a++)
      for (int i = 0; i < old.count; i++)
        core_fibre(blocks, a, b * mode.block + i % mode.block)[i / mode.block] = core_fibre(old, a, b)[i];
  splice(train, k, 1, 2, (Mode[]){{mode.blocks, 1}, {1, mode.block}});
  train_set_core(train, k, blocks);
  Core entries = train_resize(train, k + 1, blocks.right, old.right);
  matrix_clear(core_matrix(entries));
  for (int b = 0; b < old.right; b++)
    for (int j = 0; j < entries.count; j++) core_fibre(entries, b * mode.block + j, b)[j] = 1;
}

void tt_reshare(Train *train, int k, Mode mode) {
  if (mode.block == train->mode[k].block) return;
  SCRATCH_SCOPE;
  const Range own = mode_share(mode, train->team, train->team->rank);
  Core core = core_new(train->core[k].left, own.count, train->core[k].right);
  for (int process = 0; process < train->team->size; process++) {
    const ScratchMark mark = scratch_mark();
    const Range share = mode_share(train->mode[k], train->team, process);
    const Matrix part = core_fibres(train_share_part(train, k, process));
    const int first = max_int(own.first, share.first);
    const int count = min_int(own.first + own.count, share.first + share.count) - first;
    if (count > 0)
      matrix_copy(matrix_rows(part, first - share.first, count),
                  matrix_rows(core_fibres(core), first - own.first, count));
    scratch_release(&mark);
  }
  splice(train, k, 1, 1, &mode);
  train_set_core(train, k, core);
}
