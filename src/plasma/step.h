/* The time step, for the train and the full grid alike. */
#pragma once

#include "plasma/plasma.h"

/* From `time` to `time + h`. Collective. */
Status plasma_step(Plasma *plasma, double time, double h);
