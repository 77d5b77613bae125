#include "tt/fetch.h"

#include "base/memory.h"

enum { FETCH_TAG = 40 }; /* apart from those of the halos */

static Range overlap(Range a, Range b) {
  int first = max_int(a.first, b.first);
  return (Range){first, max_int(min_int(a.first + a.count, b.first + b.count) - first, 0)};
}

static Matrix rows_in(Core core, Range held, Range part) {
  return matrix_rows(core_fibres(core), part.first - held.first, part.count);
}

Core core_fetch(const Team *team, Mode mode, Core core, NeededRange needed, int parameter) {
  const int size = mode_size(mode), owners = min_int(team->size, mode.blocks);
  const Range own = mode_share(mode, team, team->rank);
  if (own.count == 0) return core;
  const Range wanted = needed(own, size, parameter);
  Core out = core_new(core.left, wanted.count, core.right);

  SCRATCH_SCOPE;
  Pending pending = {0};
  Matrix *received = SCRATCH(Matrix, owners);
  for (int process = 0; process < owners; process++) {
    Range theirs = mode_share(mode, team, process);
    Range in = overlap(wanted, theirs), away = overlap(needed(theirs, size, parameter), own);
    if (process == team->rank) {
      received[process] = rows_in(core, own, in);
      continue;
    }
    Matrix to = received[process] = matrix_new(in.count, core.left * core.right);
    if (in.count) team_start_receive(team, process, FETCH_TAG, to.data, matrix_size(to), &pending);
    if (away.count == 0) continue;
    Matrix packed = matrix_clone(rows_in(core, own, away));
    team_start_send(team, process, FETCH_TAG, packed.data, matrix_size(packed), &pending);
  }
  team_wait(&pending);
  for (int process = 0; process < owners; process++)
    if (received[process].rows)
      matrix_copy(received[process], rows_in(out, wanted, overlap(wanted, mode_share(mode, team, process))));
  return out;
}

static Range mirror_image(Range own, int size, int unused) {
  (void)unused;
  return (Range){size - own.first - own.count, own.count};
}

Core core_reversed(const Team *team, Mode mode, Core core) {
  Core out = core_fetch(team, mode, core, mirror_image, 0);
  Matrix fibres = core_fibres(out);
  for (int f = 0; f < fibres.columns; f++)
    for (int low = 0, high = fibres.rows - 1; low < high; low++, high--) {
      double value = *matrix_at(fibres, low, f);
      *matrix_at(fibres, low, f) = *matrix_at(fibres, high, f);
      *matrix_at(fibres, high, f) = value;
    }
  return out;
}
