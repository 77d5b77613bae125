/* Runs that must give no warning, and what tests read from their histories. */
#pragma once

#include "program.h"

#define NO_FILES "-snapshot_every 0 -checkpoint_every 0 "

/* The folder of a run that ends well and has no warning, but for the advice that so small a grid would be
 * faster in full. */
const char *run_quietly(int processes, const char *format, ...) PRINTF_LIKE(2);

double history_last(const char *folder, const char *name);
/* The largest magnitude in a column. */
double history_peak(const char *folder, const char *name);
/* The largest difference between a column and `factor` times that of another history, over the latter's peak.
 */
double history_distance(const char *folder, const char *other_csv, const char *name, double factor);

/* The largest change in particles + lost + absorbed - added, over the most particles. `species` is "", or
 * "_e" and its like. */
double particle_imbalance(const char *folder, const char *species);

/* Every solver and integrator, as options. */
enum { WAYS = 4 };
extern const char *const ways[WAYS];

/* The largest change of a column from its first row, over that row. */
double history_change(const char *folder, const char *name);
/* A run that is stopped halfway and continued has the unbroken run's tables, bit for bit. The options must
 * make both land on `half`. Returns the folder of the unbroken one. */
const char *expect_exact_restart(int processes, const char *options, double half, double end);
