#include "tt/pivots.h"

#include <stdlib.h>

#include "base/memory.h"

void pivots_append(Pivots *pivots, int bond, Entry entry) {
  int count = pivots->count[bond]++;
  if (count == pivots->capacity[bond]) {
    pivots->capacity[bond] = 2 * count + 16;
    pivots->entry[bond] = memory_grow(pivots->entry[bond], count, pivots->capacity[bond], sizeof entry);
  }
  pivots->entry[bond][count] = entry;
}

void pivots_destroy(Pivots *pivots) {
  for (int bond = 0; bond < CROSS_MAX_CORES; bond++) free(pivots->entry[bond]);
  *pivots = (Pivots){0};
}
