/* The field flux of a plain run. */
#pragma once

#include "plasma/plasma.h"

/* From the distributions of the start. Collective. */
FieldFlux flux_choice_for(const Plasma *plasma);
