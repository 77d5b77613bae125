#include "tt/train.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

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
  core->left = left;
  core->right = right;
  if (core_size(*core) > train->capacity[k]) {
    free(core->data);
    train->capacity[k] = core_size(*core) + core_size(*core) / 8; /* ranks tend to grow one at a time */
    core->data = NEW(double, train->capacity[k]);
  }
  return *core;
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
