/* summary.json: how a run ended, and what it cost. docs/files.md explains the keys. */
#pragma once

#include "base/events.h"
#include "input/settings.h"
#include "monitor/row.h"
#include "output/folder.h"

/* The times that add up over restarts. */
typedef struct {
  double wall, step, cpu;
} Seconds;

/* What this start of the program cost. All members are doubles, so that one reduction serves. */
typedef struct {
  double steps, step_seconds;
  double compute_seconds; /* of processor time in the steps, outside MPI */
  double collectives, collective_bytes, messages, message_bytes; /* in all the steps */
  double phase_seconds[EVENT_COUNT];
  double peak_memory_bytes;
} Profile;

typedef struct {
  Status status;
  const char *message;
  double time;
  int64_t steps;
  double compression, reversal_error[2];
  Diagnostics findings; /* each is a key */
  Seconds seconds;
  Profile profile;
} Summary;

/* Sets room aside in a claimed folder, so that even a full disk can be reported. Collective. */
Status summary_reserve(const Folder *folder);

/* Not collective: any process may write it. */
Status summary_write(const Folder *folder, const Settings *settings, const Summary *summary);
