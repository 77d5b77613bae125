/* A function of some of the directions, as a train with one core for each, by which another train can be
 * multiplied entry by entry. */
#pragma once

#include "tt/sampler.h"
#include "vlasov/train/operators.h"

typedef struct {
  int direction[CROSS_MAX_CORES]; /* of each core, in the layout's order */
  Train train;                    /* of plain values */
} FunctionTable;

/* Zero, over all directions but one. */
FunctionTable function_table_create(const Layout *layout, int without_direction);

/* Makes `values`, at this process's points of a direction, the sampler's next argument. */
void function_table_add_argument(const FunctionTable *table, int direction, const double *values,
                                 Sampler *sampler);

/* Rounds the table to an RMS error of its entries. Collective. */
void function_table_round(FunctionTable *table, double rms_error);

/* T(i, j, k) = the sum over a and b of G0(i, a) G1(a, j, b) G2(b, k), so the table is a sum of products, one
 * for each choice of (a, b): a path through the train. */
int function_table_paths(const FunctionTable *table);
/* Which of core k's fibres, as a column of core_fibres, lies on a path. */
int function_table_fibre(const FunctionTable *table, int path, int k);
/* The paths as operators, in scratch space. They share their fibres, so that a sum can share the work. */
const Product *function_table_products(const FunctionTable *table, const TrainFactors *factors);
