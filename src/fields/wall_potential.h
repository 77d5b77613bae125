/* A simple potential that is 1 on one conductor and 0 on the others. What the true one has besides is then
 * zero on all of them. */
#pragma once

#include "fields/field_model.h"

/* Adds `scale` times that potential to `potential`, unless that is NULL, and its field to e. Collective. */
void wall_potential_add(const FieldModel *model, int axis, Side side, double scale, double *potential,
                        Vector e);
