/* A run from its settings to its summary: the checks, the start or restart, the loop and the end. Every
 * function is collective, but run_request_stop. */
#pragma once

#include "run/state.h"

/* Checks all that can be checked, and then, unless the run is dry, claims the folder and writes the start.
 * `started` is when -wall_limit began to count, by timing_clock. Close the run even after a failure. */
Status run_open(const Team *team, Settings *settings, double started, Run *run);

/* Steps until `time` is reached or the run ends. */
Status run_advance(Run *run, double time);

/* A run that is still going is stopped first. */
Status run_close(Run *run);

/* Safe in a signal handler. */
void run_request_stop(void);
