/* Going through a distribution's `values` a few cells of space at a time, so that a train is never expanded
 * whole. All processes have the same number of chunks, as that method is collective; some may be empty. */
#pragma once

#include "vlasov/distribution.h"

enum { GOOD_CHUNK = 1 << 18 }; /* values: enough to repay the messages, and still in the cache */

typedef struct {
  int count;
  int cells, own_cells;   /* in a chunk at most, and on this process */
  size_t values_at_point; /* all of velocity */
  size_t most_values;     /* in a chunk */
} Chunks;

static inline Chunks chunks_of(const Mesh *space, const Species *species) {
  Chunks chunks = {.own_cells = space->own.count,
                   .values_at_point = (size_t)species_velocity_points(species, space->gauss.count - 1)};
  size_t in_cell = chunks.values_at_point * space->nodes;
  chunks.cells = in_cell < GOOD_CHUNK ? (int)(GOOD_CHUNK / in_cell) : 1;
  chunks.count = (partition_share(space->cells, space->team->size, 0).count - 1) / chunks.cells + 1;
  chunks.most_values = chunks.cells * in_cell;
  return chunks;
}

/* The cells of one chunk, counted from this process's first. */
static inline Range chunk_cells(Chunks chunks, int chunk) {
  int first = min_int(chunk * chunks.cells, chunks.own_cells);
  return (Range){first, min_int(chunks.cells, chunks.own_cells - first)};
}
