/* Whether a run fits in the memory and on the disk that it has. */
#pragma once

#include "input/settings.h"
#include "output/folder.h"

typedef struct {
  double needed;     /* by the process that needs most */
  double total;      /* by all */
  double available;  /* to the process that has least, if those of a node share evenly */
  double full_total; /* that all would need with -solver full */
  double in_node;    /* available on this one */
} MemoryPlan;

/* Refuses a problem that needs more than the nodes, their control groups, Slurm or the processes' limits
 * allow. The plan is filled in either way. Collective. */
Status resources_check_memory(const Team *team, const Problem *problem, MemoryPlan *plan);

/* Refuses a run whose last checkpoint and snapshot cannot fit, and warns if the others will not. */
Status resources_check_disk(const Folder *folder, const Settings *settings);

/* The largest state whose checkpoints, and snapshots from `time` on, the disk can hold. Collective. */
double resources_largest_state(const Folder *folder, const Settings *settings, double time);

/* Whether the folder, which must exist, has room for so many more checkpoints of a state, and for its
 * snapshots from `time` on. It tries, since only that shows a quota. Collective. */
bool resources_try_disk(const Folder *folder, const Settings *settings, double time, double state,
                        int checkpoints);

/* The size of all species on the full grid. */
double uncompressed_bytes(const Problem *problem);
/* The least that a checkpoint or a snapshot takes. */
double least_state_bytes(const Problem *problem);

/* The most memory that this process has held so far. */
double resources_peak_memory(void);

typedef struct {
  char text[32];
} Words;

/* Such as "34.4 GB". */
Words bytes_in_words(double bytes);
