/* Going through a block of phase space a few cells of space at a time, so that a train is never expanded
 * whole. */
#pragma once

#include "vlasov/distribution.h"

enum { GOOD_CHUNK = 1 << 18 }; /* values: enough to repay the calls, and still in the cache */

typedef struct {
  int count;
  int cells, own_cells;   /* in a chunk at most, and in the block */
  size_t values_at_point; /* the block's part of velocity */
  size_t most_values;     /* in a chunk */
} Chunks;

static inline Chunks chunks_of(const PhaseBlock *block) {
  Chunks chunks = {.own_cells = block->space->own.count, .values_at_point = block_velocity_points(block)};
  size_t in_cell = chunks.values_at_point * block->space->nodes;
  chunks.cells = min_int(in_cell < GOOD_CHUNK ? (int)(GOOD_CHUNK / in_cell) : 1, chunks.own_cells);
  chunks.count = chunks.cells ? (chunks.own_cells - 1) / chunks.cells + 1 : 0;
  chunks.most_values = chunks.cells * in_cell;
  return chunks;
}

/* The cells of one chunk, counted from the block's first. */
static inline Range chunk_cells(Chunks chunks, int chunk) {
  int first = chunk * chunks.cells;
  return (Range){first, min_int(chunks.cells, chunks.own_cells - first)};
}
