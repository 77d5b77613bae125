/* -relativistic. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Call it once the species are read. */
Status settings_read_relativity(Input *input, Problem *problem);
