/* Poisson's equation: E is minus the gradient of the potential of the charge, and there is no B. If there is
 * no conductor, the mean of the charge is left out. */
#pragma once

#include "fields/field_model.h"

extern const FieldEquations poisson_equations;
