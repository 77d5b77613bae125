/* The density and the flow that a move sums, piece by piece, while each piece is still in the cache. */
#pragma once

#include "vlasov/full/moves.h"

typedef struct {
  double *whole[4], *part[4]; /* the density, and the flow by component: on the mesh, and on the block */
} MoveSums;

/* In scratch. */
MoveSums move_sums_begin(const FullGrid *grid, const MoveResult *result);
/* Adds a span of the rows of some velocity nodes, at one point of the block. */
void move_sums_add(const FullGrid *grid, const MoveSums *sums, int point, Range nodes, Span span);
/* Collective. */
void move_sums_end(const FullGrid *grid, const MoveSums *sums);
