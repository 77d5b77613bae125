#include "io/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { DIRECTORY = O_RDONLY | O_DIRECTORY | O_CLOEXEC, LOCK_TRIES = 30, LOCK_PAUSE_MICROSECONDS = 100000 };

/* What to do with a file of ours, which holds the run up to `step`. */
typedef Status (*Visit)(const Folder *folder, const char *name, int64_t step, void *context);

static const int64_t LAST_STEP = INT64_MAX;

static Status refuse(const Folder *folder, const char *problem) {
  return status_error(STATUS_REFUSED, "-output_dir '%s' %s: %s; choose another folder", folder->path, problem,
                      strerror(errno));
}

Status folder_write_error(const Folder *folder, const char *name) {
  bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  return status_error(STATUS_FAILED, "cannot write '%s/%s': %s%s", folder->path, name, strerror(errno),
                      full ? "; make room on the disk, then run again with -restart" : "");
}

/* NO_STEP if the name is not that of a snapshot. */
static int64_t snapshot_step(const char *name) {
  if (strncmp(name, SNAPSHOT_PREFIX, strlen(SNAPSHOT_PREFIX)) != 0) return NO_STEP;
  const char *number = name + strlen(SNAPSHOT_PREFIX);
  size_t digits = strspn(number, "0123456789");
  if (digits < 8 || digits > 18) return NO_STEP;
  if (strcmp(number + digits, ".h5" UNFINISHED) == 0) return LAST_STEP;
  return strcmp(number + digits, ".h5") == 0 ? strtoll(number, NULL, 10) : NO_STEP;
}

static Status visit_snapshots(const Folder *folder, const char *series, Visit visit, void *context) {
  int directory = openat(folder->directory, series, DIRECTORY);
  if (directory < 0 && errno == ENOENT) return STATUS_OK;
  bool usable = directory >= 0 && faccessat(directory, ".", W_OK | X_OK, 0) == 0;
  DIR *list = usable ? fdopendir(directory) : NULL;
  if (!list) {
    Status status = folder_write_error(folder, series);
    if (directory >= 0) close(directory);
    return status;
  }
  Status status = STATUS_OK;
  for (struct dirent *entry = readdir(list); entry && status == STATUS_OK; entry = readdir(list)) {
    char name[FILE_NAME_BYTES + NAME_MAX];
    snprintf(name, sizeof name, "%s/%s", series, entry->d_name);
    int64_t step = snapshot_step(entry->d_name);
    if (step != NO_STEP) status = visit(folder, name, step, context);
  }
  closedir(list);
  return status;
}

/* The summary goes first and the checkpoint next, so that whatever a kill leaves is consistent. */
static Status visit_files(const Folder *folder, Visit visit, void *context) {
  TRY(visit(folder, SUMMARY_FILE, LAST_STEP, context));
  TRY(visit(folder, CHECKPOINT_FILE, 0, context));
  TRY(visit(folder, CHECKPOINT_FILE UNFINISHED, LAST_STEP, context));
  TRY(visit(folder, HISTORY_FILE, 0, context));
  TRY(visit(folder, FULL_HISTORY_FILE, 0, context));
  TRY(visit(folder, RANKS_FILE, 0, context));
  TRY(visit_snapshots(folder, SNAPSHOT_FOLDER, visit, context));
  return visit_snapshots(folder, FULL_SNAPSHOT_FOLDER, visit, context);
}

static Status add_bytes(const Folder *folder, const char *name, int64_t step, void *bytes) {
  (void)step;
  struct stat file;
  if (fstatat(folder->directory, name, &file, 0) != 0) return STATUS_OK;
  *(double *)bytes += (double)file.st_size;
  errno = EISDIR;
  return S_ISDIR(file.st_mode) ? folder_write_error(folder, name) : STATUS_OK;
}

static Status remove_if_later(const Folder *folder, const char *name, int64_t step, void *last) {
  if (step <= *(int64_t *)last || strcmp(name, HISTORY_FILE) == 0) return STATUS_OK; /* it holds the lock */
  if (unlinkat(folder->directory, name, 0) == 0 || errno == ENOENT) return STATUS_OK;
  return folder_write_error(folder, name);
}

/* The lock is on the history, since NFS cannot lock a folder and a file of its own would be litter. The
 * system frees it when the process dies; a restart waits a little for a killed run to do so. */
static Status lock(Folder *folder, int flags) {
  folder->lock = openat(folder->directory, HISTORY_FILE, O_RDWR | O_CLOEXEC | flags, 0666);
  if (folder->lock < 0)
    return errno == ENOENT && !flags ? STATUS_OK : folder_write_error(folder, HISTORY_FILE);
  for (int tries = 1; flock(folder->lock, LOCK_EX | LOCK_NB) != 0; tries++) {
    if (errno != EWOULDBLOCK) {
      status_warn(folder->team, "'%s' cannot be locked (%s): start no second run in it", folder->path,
                  strerror(errno));
      break;
    }
    if (folder->old_run != OLD_RUN_RESTART || tries == LOCK_TRIES)
      return status_error(STATUS_REFUSED,
                          "-output_dir '%s' is locked by a run that is still going; wait for it, or choose "
                          "another folder",
                          folder->path);
    usleep(LOCK_PAUSE_MICROSECONDS);
  }
  return STATUS_OK;
}

/* Takes the lock, and only then looks at what is there. */
static Status take_over(Folder *folder, int flags) {
  double bytes = 0;
  if (folder->lock < 0) TRY(lock(folder, flags));
  TRY(visit_files(folder, add_bytes, &bytes));
  if (bytes > 0 && folder->old_run == OLD_RUN_REFUSE)
    return status_error(STATUS_REFUSED,
                        "-output_dir '%s' already holds a run; add -restart to continue it or -overwrite to "
                        "replace it, or choose another folder",
                        folder->path);
  folder->has_checkpoint = faccessat(folder->directory, CHECKPOINT_FILE, F_OK, 0) == 0;
  if (folder->old_run == OLD_RUN_OVERWRITE || !folder->has_checkpoint) folder->free_bytes += bytes;
  return STATUS_OK;
}

/* Looks at the folder or, if it is missing, at the nearest one above it. */
static Status inspect(Folder *folder) {
  char nearest[PATH_MAX];
  errno = ENAMETOOLONG;
  if (snprintf(nearest, sizeof nearest, "%s", folder->path) >= PATH_MAX)
    return refuse(folder, "cannot be used");
  folder->directory = open(nearest, DIRECTORY);
  if (folder->directory < 0 && errno != ENOENT) return refuse(folder, "cannot be used");
  char *path = nearest;
  while (access(path, F_OK) != 0 && errno == ENOENT && strcmp(path, ".") != 0) path = dirname(path);
  if (access(path, W_OK | X_OK) != 0) return refuse(folder, "cannot be written");

  struct statvfs disk;
  bool known = statvfs(path, &disk) == 0 && disk.f_blocks > 0;
  folder->free_bytes = known ? (double)disk.f_bavail * (double)disk.f_frsize : INFINITY;
  return folder->directory < 0 ? STATUS_OK : take_over(folder, 0);
}

static Status open_everywhere(Folder *folder) {
  if (folder->directory < 0) folder->directory = open(folder->path, DIRECTORY);
  Status status = folder->directory < 0 ? refuse(folder, "cannot be reached by every process") : STATUS_OK;
  return status_agree(folder->team, status);
}

Status folder_open(const Team *team, const char *path, OldRun old_run, Folder *folder) {
  *folder = (Folder){.team = team, .path = path, .old_run = old_run, .directory = -1, .lock = -1};
  TRY(status_agree(team, team->rank == 0 ? inspect(folder) : STATUS_OK));
  team_broadcast(team, 0, &folder->has_checkpoint, sizeof folder->has_checkpoint);
  team_broadcast(team, 0, &folder->free_bytes, sizeof folder->free_bytes);
  return folder->has_checkpoint ? open_everywhere(folder) : STATUS_OK;
}

void folder_close(Folder *folder) {
  if (folder->lock >= 0) close(folder->lock);
  if (folder->directory >= 0) close(folder->directory);
  folder->lock = folder->directory = -1;
}

/* As mkdir -p, for the part of `path` from `from` on; a failure leaves no new folder behind. */
static bool make_folders(char *path, char *from) {
  char *end = from + strcspn(from, "/"), after = *end;
  *end = '\0';
  bool made = end > from && mkdir(path, 0777) == 0, there = made || end == from || errno == EEXIST;
  *end = after;
  if (there && (!after || make_folders(path, end + 1))) return true;
  int reason = errno;
  *end = '\0';
  if (made) rmdir(path);
  errno = reason;
  return false;
}

static Status claim(Folder *folder, int64_t step) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s", folder->path);
  if (folder->directory < 0 && make_folders(path, path)) folder->directory = open(path, DIRECTORY);
  if (folder->directory < 0) return refuse(folder, "cannot be created");
  TRY(take_over(folder, O_CREAT));
  TRY(visit_files(folder, remove_if_later, &step));
  unlinkat(folder->directory, FULL_SNAPSHOT_FOLDER, AT_REMOVEDIR); /* if it is empty */
  return STATUS_OK;
}

Status folder_claim(Folder *folder, int64_t step) {
  TRY(status_agree(folder->team, folder->team->rank == 0 ? claim(folder, step) : STATUS_OK));
  return open_everywhere(folder);
}

Status folder_publish(const Folder *folder, const char *name) {
  char unfinished[FILE_NAME_BYTES];
  snprintf(unfinished, sizeof unfinished, "%s" UNFINISHED, name);
  if (renameat(folder->directory, unfinished, folder->directory, name) != 0)
    return folder_write_error(folder, name);

  return STATUS_OK;
}
