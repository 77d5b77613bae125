/* Maxwell's equations, with the model's FieldFlux. */
#pragma once

#include "fields/field_model.h"

extern const FieldEquations maxwell_equations;
