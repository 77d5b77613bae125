/* Maxwell's equations, with the alternating flux: curl E takes its face values from the cell above, and curl
 * B from the cell below. */
#pragma once

#include "fields/field_model.h"

extern const FieldEquations maxwell_equations;
