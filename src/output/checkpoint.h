/* checkpoint.h5: all that a restart needs. Every function is collective. */
#pragma once

#include "output/summary.h"
#include "simulation/simulation.h"

/* How long a checkpoint of some size took to write. Both are 0 if none has been timed. */
typedef struct {
  double bytes, seconds;
} CheckpointTiming;

/* The size of the distributions as they are stored now, which is nearly all of a checkpoint. */
double checkpoint_bytes(const Problem *problem, const Simulation *simulation);

/* Replaces the last checkpoint in one move, and only by a whole one of a state that has not blown up. */
Status checkpoint_write(const Folder *folder, const Problem *problem, Simulation *simulation,
                        Seconds seconds);

/* Refuses a checkpoint that is damaged, of a newer format, or of another problem. `timing` is what to
 * expect of writing the same again. */
Status checkpoint_read(const Folder *folder, const Problem *problem, Simulation *simulation, Seconds *seconds,
                       CheckpointTiming *timing);

/* The TableKeeper of input/profile_files.h. Not collective. */
double *checkpoint_kept_table(const char *folder_path, const char *key, int *rows);
