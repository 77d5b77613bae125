/* What a dry run starts in place of a problem that is too large to start in a few seconds: trains of low
 * rank, on fewer cells of space. That is enough for the step and for the warnings of the start. */
#pragma once

#include "simulation/simulation.h"

bool scout_is_needed(const Team *team, const Problem *problem);

/* Follow with simulation_start. Collective. */
Simulation *scout_create(const Team *team, const Problem *problem);
