/* The output folder: whether it may be used, its lock, and which files in it are ours. Functions are
 * collective unless they say otherwise. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/status.h"

#define HISTORY_FILE "history.csv"
#define FULL_HISTORY_FILE "history_full.csv"
#define RANKS_FILE "ranks.csv"
#define SUMMARY_FILE "summary.json"
#define CHECKPOINT_FILE "checkpoint.h5"
#define SNAPSHOT_FOLDER "snapshots"
#define FULL_SNAPSHOT_FOLDER "snapshots_full"
#define SNAPSHOT_PREFIX "snapshot_"
/* A file has this suffix until it is whole. */
#define UNFINISHED ".part"

enum { FILE_NAME_BYTES = 128, NO_STEP = -1 };

/* What to do with a run that the folder already holds. */
typedef enum { OLD_RUN_REFUSE, OLD_RUN_OVERWRITE, OLD_RUN_RESTART } OldRun;

typedef struct {
  const Team *team;
  const char *path;
  OldRun old_run;
  int directory; /* files are opened through this, so the length of the path never matters; or -1 */
  int lock;      /* on the first process; or -1 */
  bool has_checkpoint;
  double free_bytes; /* with those that overwriting would free */
} Folder;

/* Refuses a folder that cannot be written, is in use, or holds a run that it should not. Writes nothing.
 * Close the folder even after a failure. */
Status folder_open(const Team *team, const char *path, OldRun old_run, Folder *folder);
void folder_close(Folder *folder);

/* Creates and locks the folder, and removes what an old run wrote after `step`: with NO_STEP, all of it.
 * The rows of its tables are left to table_begin. */
Status folder_claim(Folder *folder, int64_t step);

/* Gives the file `name` UNFINISHED, which must be on the disk, its name in one move. Not collective. */
Status folder_publish(const Folder *folder, const char *name);

/* The failure to write a file, for the reason in errno. Not collective. */
Status folder_write_error(const Folder *folder, const char *name);
