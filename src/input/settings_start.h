/* -start_from, and what it makes of the options that describe a start: -f0, the initial fields and
 * -gauss_start. It overrides them as a later value of an option overrides an earlier one. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Whether the run starts from a snapshot, so that formulas for the start are not read. */
bool settings_start_is_saved(Input *input);

/* Whether -gauss_start belongs to a start that -start_from overrides. */
bool settings_start_overrides_gauss_start(Input *input);

/* Reads -start_from and -density, and of -f0 what reservoirs and Krook terms still need. Call it once the
 * ends and -reverse are known. */
Status settings_read_start(Input *input, Problem *problem);

/* Warns of the formulas that stand beside or after -start_from, and have no effect. */
void settings_warn_of_start(const Team *team, Input *input, const Problem *problem);
