#include "tt/train.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

int train_index(const Train *train, int k, int i) {
  const Mode mode = train->mode[k];
  return train->number[k] ? train->number[k][i / mode.block] * mode.block + i % mode.block
                          : train_own(train, k).first + i;
}

static int ascending(const void *left, const void *right) {
  return *(const int *)left - *(const int *)right;
}

int train_find(const Train *train, int k, int index) {
  const Mode mode = train->mode[k];
  const Range own = train_own(train, k);
  if (!train->number[k]) return index >= own.first && index < own.first + own.count ? index - own.first : -1;
  const int block = index / mode.block;
  const int *found = bsearch(&block, train->number[k], own.count / mode.block, sizeof block, ascending);
  return found ? (int)(found - train->number[k]) * mode.block + index % mode.block : -1;
}

Train train_create(const Team *team, const Mode *modes, int order) {
  Train train = {.team = team, .order = order};
  for (int k = 0; k < order; k++) {
    int count = mode_share(modes[k], team, team->rank).count;
    train.mode[k] = modes[k];
    train.core[k] = (Core){NEW(double, count), 1, count, 1};
    train.capacity[k] = count;
  }
  return train;
}

void train_destroy(Train *train) {
  for (int k = 0; k < train->order; k++) free(train->core[k].data);
  *train = (Train){0};
}

Core train_resize(Train *train, int k, int left, int right) {
  Core *core = &train->core[k];
  train->is_graded = false;
  core->left = left;
  core->right = right;
  if (core_size(*core) > train->capacity[k]) {
    free(core->data);
    train->capacity[k] = core_size(*core) + core_size(*core) / 8; /* ranks tend to grow one at a time */
    core->data = NEW(double, train->capacity[k]);
  }
  return *core;
}

void train_clear(Train *train) {
  for (int k = 0; k < train->order; k++) matrix_clear(core_matrix(train_resize(train, k, 1, 1)));
}

void train_set_core(Train *train, int k, Core core) {
  memcpy(train_resize(train, k, core.left, core.right).data, core.data, core_size(core) * sizeof(double));
}

void train_copy(const Train *from, Train *to) {
  for (int k = 0; k < from->order; k++) train_set_core(to, k, from->core[k]);
}

double train_stored_values(const Train *train) {
  double values = 0;
  for (int k = 0; k < train->order; k++)
    values += (double)train->core[k].left * mode_size(train->mode[k]) * train->core[k].right;
  return values;
}

Core train_share_part(const Train *train, int k, int process) {
  Core part = train->core[k];
  if (process != train->team->rank)
    part = core_new(part.left, mode_share(train->mode[k], train->team, process).count, part.right);
  if (part.count) team_broadcast(train->team, process, part.data, core_size(part) * sizeof(double));
  return part;
}

double train_core_norm(const Train *train, int k) {
  double square = matrix_sum_of_squares(core_fibres(train->core[k]));
  team_sum(train->team, &square, 1);
  return sqrt(square);
}

double train_norm(const Train *train) {
  SCRATCH_SCOPE;
  Matrix gram = matrix_identity(1, 1);
  for (int k = train->order - 1; k >= 0; k--) {
    Core weighted = core_times(train->core[k], gram);
    gram = matrix_new(weighted.left, weighted.left);
    core_overlap(weighted, train->core[k], gram);
    team_sum(train->team, gram.data, matrix_size(gram));
  }
  return sqrt(fabs(gram.data[0]));
}
