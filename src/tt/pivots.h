/* The entries through which cross sampling takes its fibres. */
#pragma once

#include "tt/sampler.h"

/* The pivots at the bond after each core. Zeros are a valid start. Only their indices outlast a call. */
typedef struct {
  int count[CROSS_MAX_CORES], capacity[CROSS_MAX_CORES];
  Entry *entry[CROSS_MAX_CORES];
} Pivots;

void pivots_append(Pivots *pivots, int bond, Entry entry);
void pivots_destroy(Pivots *pivots);
