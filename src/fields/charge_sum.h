/* Gauss's law in one dimension, where E is the running integral of the charge. It needs one reduction, and
 * loses no digits however long the axis is. All but charge_sum_destroy is collective. */
#pragma once

#include "dg/mesh.h"
#include "fields/ends.h"

typedef struct ChargeSum ChargeSum;

/* The mesh must outlive it. */
ChargeSum *charge_sum_create(const Mesh *space, const FieldEnds *ends);
void charge_sum_destroy(ChargeSum **sum);

/* Replaces a charge density by its E, with the potential 0 on conductors. If there is no conductor, the mean
 * of the charge is left out. */
void charge_sum_solve(const ChargeSum *sum, double *values);
