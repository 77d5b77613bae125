/* Operators along one direction, applied to a train in any layout. With a cell core and a node core, such an
 * operator is a short sum of Kronecker products; in the fused layout the sum has one piece.
 * Everything here lives in scratch space. */
#pragma once

#include "tt/sum.h"
#include "vlasov/train/layout.h"

typedef struct {
  const Factor *cell, *node;
} Piece;

/* The cores of one direction, after an operator. */
typedef struct {
  int pieces;
  Piece *piece;
} DirectionFactor;

/* One operator for each direction; NULL stands for the identity. */
typedef struct {
  const DirectionFactor *along[MAX_DIRECTIONS];
} Product;

/* A train to apply operators to. It keeps the factors that they have in common, so that a sum shares them. */
typedef struct {
  const Layout *layout;
  const Train *train;
  const Factor *plain[TT_MAX_CORES];
  const DirectionFactor *identity[MAX_DIRECTIONS];
  Factor *at_node[MAX_DIRECTIONS]; /* the node core with all nodes but one set to zero */
} TrainFactors;

DirectionFactor *direction_factor_new(int pieces);
const Factor *factor_new(const Core *core, const double *diagonal, double scale);

TrainFactors train_factors(const Layout *layout, const Train *train);

/* Multiplication by scale * values, given at this process's points of the direction; NULL for ones. */
const DirectionFactor *operator_multiply(const TrainFactors *factors, int direction, double scale,
                                         const double *values);

const DirectionFactor *operator_scaled(const DirectionFactor *factor, double scale);

/* scale * (f - its mean over space). Collective. */
const DirectionFactor *operator_varying(const TrainFactors *factors, double scale);

/* The upwind flux along an axis is T central + |T| dissipative. */
typedef struct {
  const DirectionFactor *central, *dissipative;
} Derivatives;

/* scale * D and scale * S, along an axis of the direction's mesh. Collective. */
Derivatives operator_derivatives(const TrainFactors *factors, int direction, int axis, double scale);

/* The block `own` of a stencil, in those cells of space for which in_cell[own cell] is 1, and zero in the
 * others. Collective. */
const DirectionFactor *operator_in_cells(const TrainFactors *factors, int axis, const Stencil *stencil,
                                         const double *in_cell);

/* The train with v -> -v along one velocity direction. Its other cores are the same. Collective. */
TrainFactors train_factors_mirrored(const TrainFactors *factors, int direction);

/* Adds the product, applied to the operand, to a sum. */
void operator_add_to_sum(const TrainFactors *factors, Product product, Sum *sum);
