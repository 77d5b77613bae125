/* Simulations inside the test's own processes, from options as a user types them. Anything that goes wrong
 * here fails the test. Every function is collective. */
#pragma once

#include "input/settings.h"
#include "reference.h"
#include "simulation/simulation.h"

typedef struct {
  Settings *settings;
  Simulation *simulation;
} Trial;

/* The formatted options are split at spaces, so formulas must have none. trial_create leaves the start to
 * the caller, and trial_run goes on to the end. */
Trial trial_create(const char *format, ...) PRINTF_LIKE(1);
Trial trial_start(const char *format, ...) PRINTF_LIKE(1);
Trial trial_run(const char *format, ...) PRINTF_LIKE(1);
void trial_destroy(Trial *trial);

Progress trial_progress(Trial trial);
/* Steps until the time is reached, to round-off, or the run has finished. */
void trial_advance(Trial trial, double time);
/* The status of the step at which the run finished or failed. */
Status trial_finish(Trial trial);

/* A column of the first solution's history, now. */
double trial_value(Trial trial, const char *column);

/* Keeps what goes to standard error in between; the text lasts until the next begin. */
void warnings_begin(void);
const char *warnings_end(void);
