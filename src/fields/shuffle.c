#include "fields/shuffle.h"

#include <stdlib.h>

#include "base/memory.h"

enum { SHUFFLE_TAG = 64 }; /* above those of the halos */

/* The values of one arrangement, grouped by the process that holds them in the other. */
typedef struct {
  int *first; /* [process], and their total at the end */
  int *index;
} ShuffleSide;

struct Shuffle {
  const Team *team;
  ShuffleSide before, after;
};

static ShuffleSide side_of(const Team *team, int count, const int process[]) {
  SCRATCH_SCOPE;
  ShuffleSide side = {NEW(int, team->size + 1), NEW(int, count)};
  int *next = SCRATCH(int, team->size);
  for (int i = 0; i < count; i++) side.first[process[i] + 1]++;
  for (int p = 0; p < team->size; p++) side.first[p + 1] += next[p] = side.first[p];
  for (int i = 0; i < count; i++) side.index[next[process[i]]++] = i;
  return side;
}

static void move(const Team *team, ShuffleSide from, const double *in, ShuffleSide to, double *out) {
  SCRATCH_SCOPE;
  double *sent = SCRATCH(double, from.first[team->size]), *received = SCRATCH(double, to.first[team->size]);
  Pending pending = {0};
  for (int distance = 1; distance < team->size; distance++) {
    int p = (team->rank + team->size - distance) % team->size, count = to.first[p + 1] - to.first[p];
    if (count) team_start_receive(team, p, SHUFFLE_TAG, received + to.first[p], count, &pending);
  }
  for (int distance = 1; distance < team->size; distance++) {
    int p = (team->rank + distance) % team->size, count = from.first[p + 1] - from.first[p];
    for (int i = from.first[p]; i < from.first[p + 1]; i++) sent[i] = in[from.index[i]];
    if (count) team_start_send(team, p, SHUFFLE_TAG, sent + from.first[p], count, &pending);
  }

  const int *source = from.index + from.first[team->rank], *target = to.index + to.first[team->rank];
  const int kept = to.first[team->rank + 1] - to.first[team->rank];
  for (int i = 0; i < kept; i++) out[target[i]] = in[source[i]];

  team_wait(&pending);
  for (int i = 0; i < to.first[team->rank]; i++) out[to.index[i]] = received[i];
  for (int i = to.first[team->rank + 1]; i < to.first[team->size]; i++) out[to.index[i]] = received[i];
}

Shuffle *shuffle_create(const Team *team, int before, const Address destination[], int after,
                        const int origin[]) {
  SCRATCH_SCOPE;
  int *process = SCRATCH(int, before);
  double *index = SCRATCH(double, before), *arrived = SCRATCH(double, after);
  for (int i = 0; i < before; i++) {
    process[i] = destination[i].process;
    index[i] = destination[i].index;
  }
  Shuffle *shuffle = NEW(Shuffle, 1);
  *shuffle = (Shuffle){team, side_of(team, before, process), side_of(team, after, origin)};
  /* A first move, of the indices themselves, tells the receivers where each value of a message belongs. */
  move(team, shuffle->before, index, shuffle->after, arrived);
  for (int i = 0; i < after; i++) shuffle->after.index[i] = (int)arrived[shuffle->after.index[i]];
  return shuffle;
}

void shuffle_destroy(Shuffle **shuffle) {
  Shuffle *s = *shuffle;
  if (!s) return;
  free(s->before.first);
  free(s->before.index);
  free(s->after.first);
  free(s->after.index);
  free(s);
  *shuffle = NULL;
}

void shuffle_forward(const Shuffle *shuffle, const double *before, double *after) {
  move(shuffle->team, shuffle->before, before, shuffle->after, after);
}

void shuffle_back(const Shuffle *shuffle, const double *after, double *before) {
  move(shuffle->team, shuffle->after, after, shuffle->before, before);
}
