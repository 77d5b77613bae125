#include "vlasov/train/block_reader.h"

#include <string.h>

#include "base/memory.h"
#include "tt/contract.h"
#include "vlasov/train/state.h"

typedef struct {
  BlockReader base;
  Team alone;
  Train train;
  Dense order;
  int per_cell; /* indices of the core of space */
} TrainReader;

/* A range of a core's indices. Each owner's part comes in turn, so nothing else is kept. */
static Core core_in_range(const Train *train, int k, Range wanted) {
  const Core core = core_new(train->core[k].left, wanted.count, train->core[k].right);
  for (int process = 0; process < min_int(train->team->size, train->mode[k].blocks); process++) {
    SCRATCH_SCOPE;
    const Range share = mode_share(train->mode[k], train->team, process);
    const Core part = train_share_part(train, k, process);
    const int first = max_int(share.first, wanted.first);
    const int count = min_int(share.first + share.count, wanted.first + wanted.count) - first;
    if (count > 0)
      matrix_copy(matrix_rows(core_fibres(part), first - share.first, count),
                  matrix_rows(core_fibres(core), first - wanted.first, count));
  }
  return core;
}

/* Each fibre of the core of space is an array over space. */
static Core core_in_block(Core own, int per_cell, const PhaseBlock *block) {
  if (!block_cuts_velocity(block)) return own;
  const Core core = core_new(own.left, block->space->own.count * per_cell, own.right);
  SCRATCH_SCOPE;
  const size_t count = (size_t)own.left * own.right;
  static const double no_values[1];
  const double **fibres = SCRATCH(const double *, count);
  for (size_t i = 0; i < count; i++) fibres[i] = own.count ? own.data + i * own.count : no_values;
  block_from_mesh(block, per_cell, (int)count, fibres);
  for (size_t i = 0; i < count; i++)
    memcpy(core.data + i * core.count, fibres[i], core.count * sizeof(double));
  return core;
}

static void expand(const BlockReader *base, Range cells, double *out) {
  const TrainReader *reader = (const TrainReader *)base;
  Dense dense = reader->order;
  dense.values = out;
  tt_expand(&reader->train, NULL, (Range){cells.first * reader->per_cell, cells.count * reader->per_cell},
            &dense);
}

const BlockReader *vlasov_train_block_reader(Distribution *f, const PhaseBlock *block) {
  const Layout *layout = &as_train(f)->layout;
  const Train *whole = &as_train(f)->state[STATE_NOW];
  const int home = layout->direction[SPACE].cell_core, n = f->space->gauss.count;
  TrainReader *reader = SCRATCH(TrainReader, 1);
  *reader = (TrainReader){.base = {expand},
                          .alone = team_of(MPI_COMM_SELF),
                          .train = {.team = &reader->alone, .order = whole->order},
                          .order = {.home = home},
                          .per_cell = whole->mode[home].block};
  Core *core = reader->train.core;
  size_t point_stride[MAX_DIRECTIONS], stride = 1;
  for (int d = layout->directions - 1; d >= 0; d--) {
    const int k = layout->direction[d].cell_core, nodes = layout->direction[d].node_core;
    if (nodes != NO_CORE)
      core[nodes] = core_in_range(whole, nodes, (Range){0, mode_size(whole->mode[nodes])});
    point_stride[d] = stride;
    if (d == SPACE) break;
    const Range cells = block->cells[d - 1];
    const int per_cell = nodes == NO_CORE ? n : 1;
    core[k] = core_in_range(whole, k, (Range){cells.first * per_cell, cells.count * per_cell});
    stride *= (size_t)cells.count * n;
  }
  core[home] = core_in_block(whole->core[home], reader->per_cell, block);
  for (int k = 0; k < whole->order; k++) reader->train.mode[k] = (Mode){core[k].count, 1};
  layout_strides(layout, point_stride, reader->order.stride);
  return &reader->base;
}
