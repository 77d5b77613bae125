/* Poisson's equation, with a background of Boltzmann electrons. The charge that it is given holds their
 * uniform part, -density, so that
 *
 *     -div grad phi = charge - density (exp(phi / temperature) - 1). */
#pragma once

#include "fields/field_model.h"

extern const FieldEquations boltzmann_equations;
