/* Collisions within a species and between two, and the Krook term. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Call it once all else about the species has been read. */
Status settings_read_collisions(Input *input, Problem *problem);
