/* What a run prints on standard output. All processes call these, and the first one prints. */
#pragma once

#include "run/output.h"
#include "run/resources.h"

void report_problem(const Team *team, const Problem *problem, MemoryPlan memory);
void report_options(const Team *team, const Settings *settings);
void report_nodes(const Team *team, const Problem *problem, MemoryPlan memory);
/* Of a start that takes long; the arguments are those of base/progress.h. */
void report_task(const Team *team, const char *task, const char *origin, double share, double seconds);
void report_start(const Team *team, const Settings *settings, const Simulation *simulation);

/* On a terminal, one line that is redrawn; elsewhere, a plain line each tenth of the run or five minutes. */
typedef struct {
  bool prints, terminal;
  double start_clock, start_time; /* what the time left is estimated from */
  double shown_clock, shown_time;
} ProgressLine;

ProgressLine progress_line_create(const Team *team, Progress now);
void progress_line_update(ProgressLine *line, Progress now);
void progress_line_clear(const ProgressLine *line);

/* After a run that finished or stopped. Collective. */
void report_end(const Output *output, const Summary *summary);
