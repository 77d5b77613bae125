/* The field flux of a plain run. */
#pragma once

#include "fields/vector.h"
#include "plasma/problem.h"

/* From the distributions of the start. `current` only tells which components exist. Collective. */
FieldFlux flux_choice_for(const Problem *problem, Distribution *const species[], Vector current);
