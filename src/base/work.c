#include "base/work.h"

#include "base/prices.h"

static const double price[WORK_KINDS] = {
    [WORK_PRODUCTS] = PRICE_PRODUCT, [WORK_FLOPS] = PRICE_FLOP,
    [WORK_SVD] = PRICE_SVD,          [WORK_STENCIL_TAPS] = PRICE_STENCIL_TAP,
    [WORK_SAMPLES] = PRICE_SAMPLE,   [WORK_COLLECTIVES] = PRICE_COLLECTIVE,
    [WORK_NANOSECONDS] = 1};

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
