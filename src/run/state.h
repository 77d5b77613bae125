/* What the parts of a run share. Both functions are collective. */
#pragma once

#include <signal.h>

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

extern volatile sig_atomic_t run_stop_requested;

Status run_checkpoint(Run *run);
/* Writes a checkpoint, and returns STATUS_STOPPED. `cause` is as in "stopped by a signal". */
Status run_stop(Run *run, const char *cause);
