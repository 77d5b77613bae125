/* Runs through the public interface, for the unit tests that stand in for a calling program. Collective. */
#pragma once

#include "runs.h"
#include "ttdg.h"

/* Creates ten steps of SMALL_RUN on the full grid, but for the options in `more`, which spaces separate. */
TtdgStatus client_create(const Team *team, const char *folder, const char *more, TtdgRun **run);

/* The same on all processes, from its creation to its destruction. Returns how it ended. */
TtdgStatus client_run(const char *folder, const char *more);

/* What the last client_create printed on standard error, on any process. */
const char *client_warnings(void);
