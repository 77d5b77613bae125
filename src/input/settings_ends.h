/* The options for the ends of space, of the particles and of the fields, and the sources. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Call it once the species, the model of the fields and -reverse have been read. */
Status settings_read_ends(Input *input, Problem *problem);
