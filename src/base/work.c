#include "base/work.h"

/* Nanoseconds for one of each kind: a least-squares fit to the stages of the decks in inputs/ and
 * tests/accuracy, which it meets within 17%. Only their ratios to the prices of the full grid matter; `make
 * bench BENCH=default_solver` shows whether those hold on a machine. */
static const double price[WORK_KINDS] = {
    [WORK_PRODUCTS] = 140,     [WORK_FLOPS] = 0.020, [WORK_SVD] = 1.6,
    [WORK_STENCIL_TAPS] = 0.5, [WORK_SAMPLES] = 7.0, [WORK_COLLECTIVES] = 2000};

static Work work;

void work_add(WorkKind kind, uint64_t count) {
  work.count[kind] += count;
}

Work work_so_far(void) {
  return work;
}

double work_seconds_since(Work before) {
  double nanoseconds = 0;
  for (WorkKind kind = 0; kind < WORK_KINDS; kind++)
    nanoseconds += price[kind] * (double)(work.count[kind] - before.count[kind]);
  return 1e-9 * nanoseconds;
}
