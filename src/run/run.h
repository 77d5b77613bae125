/* A run from its settings to its summary: the checks, the start or restart, the loop and the end. Every
 * function is collective, but run_request_stop. */
#pragma once

#include "output/checkpoint.h"
#include "run/report.h"
#include "run/timing.h"

typedef struct {
  const Team *team;
  Settings *settings;
  Folder folder;
  Simulation *simulation;
  Output output;
  RunTimer timer;
  ProgressLine line;
  bool going;
  Status ending;           /* once it is no longer going */
  char message[8192];      /* and why, unless it finished */
  double opened;           /* when the start was complete, by timing_clock; 0 until then */
  double told_seconds;     /* of the start, when its progress was last shown */
  double longest_lap;      /* the wall time of a step and its output */
  double checkpoint_clock; /* of the last checkpoint, or of the start */
  CheckpointTiming timing; /* the slowest of this start; before its first, that of the one it read */
} Run;

/* A smaller move to the full grid strains no limit, and gets no checkpoints of its own. */
extern double large_move_bytes;

/* Checks all that can be checked, and then, unless the run is dry, claims the folder and writes the start.
 * `started` is when -wall_limit began to count, by timing_clock. Close the run even after a failure. */
Status run_open(const Team *team, Settings *settings, double started, Run *run);

/* Steps until `time` is reached or the run ends. */
Status run_advance(Run *run, double time);

/* A run that is still going is stopped first. */
Status run_close(Run *run);

/* Safe in a signal handler. */
void run_request_stop(void);
