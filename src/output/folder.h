/* The output folder: whether it may be used, its lock, and which files in it are ours. Functions are
 * collective unless they say otherwise. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/team.h"

#define HISTORY_FILE "history.csv"
#define FULL_HISTORY_FILE "history_full.csv"
#define RANKS_FILE "ranks.csv"
#define SUMMARY_FILE "summary.json"
#define CHECKPOINT_FILE "checkpoint.h5"
/* An empty file, which says that a move of -solver auto to the full grid has not been seen to succeed. */
#define FULL_GRID_FAILED_FILE "full_grid.failed"
#define SNAPSHOT_FOLDER "snapshots"
#define FULL_SNAPSHOT_FOLDER "snapshots_full"
#define SNAPSHOT_PREFIX "snapshot_"
/* Until a file is whole, its name goes on with a tag and this suffix. */
#define UNFINISHED ".part"

enum { FILE_NAME_BYTES = 128, NO_STEP = -1 };

/* What to do with a run that the folder already holds. */
typedef enum { OLD_RUN_REFUSE, OLD_RUN_OVERWRITE, OLD_RUN_RESTART } OldRun;

typedef struct {
  const Team *team;
  const char *path;
  OldRun old_run;
  int directory;    /* files are opened through this, so the length of the path never matters; or -1 */
  int lock;         /* on the first process; or -1 */
  uint64_t tag;     /* of this run, the same on all processes */
  int new_folders;  /* how many folder_create made at the end of the path, until they are claimed */
  bool new_history; /* likewise */
  bool has_checkpoint;
  bool full_grid_failed; /* in the run that is to be continued */
  double free_bytes;     /* with those that overwriting would free */
} Folder;

/* Refuses a folder that cannot be written, is in use, or holds a run that it should not. Writes nothing.
 * Close the folder even after a failure. */
Status folder_open(const Team *team, const char *path, OldRun old_run, Folder *folder);
void folder_close(Folder *folder);

/* Creates and locks the folder. Unless folder_claim follows, folder_close removes what this has made. */
Status folder_create(Folder *folder);

/* Creates and locks the folder if need be, and removes what an old run wrote after `step`: with NO_STEP, all
 * of it. The rows of its tables are left to table_begin. */
Status folder_claim(Folder *folder, int64_t step);

/* Whether so many more bytes can be written, as far as claiming them for a moment tells. */
bool folder_has_room(const Folder *folder, double bytes);
/* What the disk shows as free now. It knows nothing of quotas. Not collective. */
double folder_shown_room(const Folder *folder);

/* Creates or removes FULL_GRID_FAILED_FILE. */
Status folder_mark_full_grid(const Folder *folder, bool failed);

typedef struct {
  char text[FILE_NAME_BYTES];
} FileName;

/* The name of a file while it is written. No name may serve twice: an NFS client that remembers it would open
 * the last good file in place of the new one. Neither function is collective. */
FileName folder_unfinished_name(const char *name, uint64_t tag);
uint64_t folder_new_tag(void);

/* Gives a whole file, which must be on the disk, its name in one move that survives a power cut. Not
 * collective. */
Status folder_publish(const Folder *folder, const char *unfinished, const char *name);

/* Whether errno says that the disk, a quota or `ulimit -f` leaves no room. Not collective. */
bool folder_out_of_room(void);

/* The failure to write a file, for the reason in errno. Not collective. */
#define CANNOT_WRITE "cannot write"
Status folder_write_error(const Folder *folder, const char *name);
