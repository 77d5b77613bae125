/* Stopping in time for -wall_limit. A `clock` is from timing_clock. */
#pragma once

#include "run/state.h"

double wall_checkpoint_seconds(const Run *run, double bytes);
/* What the limit leaves before the exit. */
double wall_seconds_left(const Run *run, double clock);
/* Whether that no longer covers this step's output, one more step and a checkpoint. */
bool wall_time_is_short(const Run *run, double clock);
/* The same after a checkpoint, on any process. Collective. */
bool wall_time_is_still_short(const Run *run);
