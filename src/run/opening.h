/* All that may refuse a run: the checks, its start or its restart, and the claim on its folder. Collective.
 */
#pragma once

#include "run/state.h"

/* A refusal leaves the folder as it was. */
Status opening_prepare(Run *run);
/* When the run is closed. */
void opening_release(const Run *run);
