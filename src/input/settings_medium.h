/* What the species move through: the permittivity, the background, and their own accelerations. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Call it once the species and the model of the fields have been read. It divides charges and masses by the
 * permittivity. */
Status settings_read_medium(Input *input, Problem *problem);

/* Warns of a deck that is only half in SI. */
void settings_warn_of_units(const Team *team, Input *input, const Problem *problem);
