#define _GNU_SOURCE /* fallocate */
#include "output/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#include "base/random.h"
#include "output/lock.h"

enum {
  DIRECTORY = O_RDONLY | O_DIRECTORY | O_CLOEXEC,
  TAG_DIGITS = 16,
  LOCK_TRIES = 30,
  LOCK_PAUSE_MICROSECONDS = 100000
};

/* What to do with a file of ours, which holds the run up to `step`. */
typedef Status (*Visit)(const Folder *folder, const char *name, int64_t step, void *context);

static const int64_t LAST_STEP = INT64_MAX;

static Status refuse(const Folder *folder, const char *problem) {
  return status_error(STATUS_REFUSED, "-output_dir '%s' %s: %s; choose another folder", folder->path, problem,
                      strerror(errno));
}

bool folder_out_of_room(void) {
  return errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
}

Status folder_write_error(const Folder *folder, const char *name) {
  bool full = folder_out_of_room();
  return status_error(STATUS_FAILED, CANNOT_WRITE " '%s/%s': %s%s", folder->path, name, strerror(errno),
                      full ? "; make room on the disk, then run again with -restart" : "");
}

/* Whether `name` is that of the file `whole` while it is written. Release 0.1.0 gave it no tag. */
static bool is_unfinished(const char *name, const char *whole) {
  if (strncmp(name, whole, strlen(whole)) != 0) return false;
  const char *rest = name + strlen(whole);
  if (*rest == '.' && strspn(rest + 1, "0123456789abcdef") == TAG_DIGITS) rest += 1 + TAG_DIGITS;
  return strcmp(rest, UNFINISHED) == 0;
}

/* The step up to which a file holds the run, by its name; NO_STEP if it is not of the kind. */
typedef int64_t (*StepOfName)(const char *name);

static int64_t leftover_step(const char *name) {
  return is_unfinished(name, CHECKPOINT_FILE) || is_unfinished(name, SUMMARY_FILE) ? LAST_STEP : NO_STEP;
}

static int64_t snapshot_step(const char *name) {
  if (strncmp(name, SNAPSHOT_PREFIX, strlen(SNAPSHOT_PREFIX)) != 0) return NO_STEP;
  const char *number = name + strlen(SNAPSHOT_PREFIX);
  size_t digits = strspn(number, "0123456789");
  if (digits < 8 || digits > 18) return NO_STEP;
  if (is_unfinished(number + digits, ".h5")) return LAST_STEP;
  return strcmp(number + digits, ".h5") == 0 ? strtoll(number, NULL, 10) : NO_STEP;
}

static Status visit_listed(const Folder *folder, const char *series, StepOfName step_of, Visit visit,
                           void *context) {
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
    int64_t step = step_of(entry->d_name);
    if (step != NO_STEP) status = visit(folder, name, step, context);
  }
  closedir(list);
  return status;
}

/* The summary goes first and the checkpoint next, so that whatever a kill leaves is consistent. */
static Status visit_files(const Folder *folder, Visit visit, void *context) {
  TRY(visit(folder, SUMMARY_FILE, LAST_STEP, context));
  TRY(visit(folder, CHECKPOINT_FILE, 0, context));
  TRY(visit_listed(folder, ".", leftover_step, visit, context));
  TRY(visit(folder, HISTORY_FILE, 0, context));
  TRY(visit(folder, FULL_HISTORY_FILE, 0, context));
  TRY(visit(folder, RANKS_FILE, 0, context));
  TRY(visit_listed(folder, SNAPSHOT_FOLDER, snapshot_step, visit, context));
  return visit_listed(folder, FULL_SNAPSHOT_FOLDER, snapshot_step, visit, context);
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
  for (int tries = 1; !lock_take(folder->team, folder->lock, folder->path); tries++) {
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
  folder->full_grid_failed =
      folder->old_run == OLD_RUN_RESTART && faccessat(folder->directory, FULL_GRID_FAILED_FILE, F_OK, 0) == 0;
  if (folder->old_run == OLD_RUN_OVERWRITE || !folder->has_checkpoint) folder->free_bytes += bytes;
  return STATUS_OK;
}

static double room_on(int answer, const struct statvfs *disk) {
  return answer == 0 && disk->f_blocks > 0 ? (double)disk->f_bavail * (double)disk->f_frsize : INFINITY;
}

double folder_shown_room(const Folder *folder) {
  struct statvfs disk;
  return room_on(fstatvfs(folder->directory, &disk), &disk);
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
  folder->free_bytes = room_on(statvfs(path, &disk), &disk);
  return folder->directory < 0 ? STATUS_OK : take_over(folder, 0);
}

static Status open_everywhere(Folder *folder) {
  if (folder->directory < 0) folder->directory = open(folder->path, DIRECTORY);
  Status status = folder->directory < 0 ? refuse(folder, "cannot be reached by every process") : STATUS_OK;
  return team_agree(folder->team, status);
}

Status folder_open(const Team *team, const char *path, OldRun old_run, Folder *folder) {
  *folder = (Folder){.team = team, .path = path, .old_run = old_run, .directory = -1, .lock = -1};
  TRY(team_agree(team, team->rank == 0 ? inspect(folder) : STATUS_OK));
  folder->tag = folder_new_tag();
  team_broadcast(team, 0, &folder->tag, sizeof folder->tag);
  team_broadcast(team, 0, &folder->has_checkpoint, sizeof folder->has_checkpoint);
  team_broadcast(team, 0, &folder->full_grid_failed, sizeof folder->full_grid_failed);
  team_broadcast(team, 0, &folder->free_bytes, sizeof folder->free_bytes);
  return folder->has_checkpoint ? open_everywhere(folder) : STATUS_OK;
}

static void remove_new_folders(Folder *folder) {
  char whole[PATH_MAX], *path = whole;
  snprintf(whole, sizeof whole, "%s", folder->path);
  for (; folder->new_folders > 0 && rmdir(path) == 0; folder->new_folders--) path = dirname(path);
}

void folder_close(Folder *folder) {
  if (folder->new_history) unlinkat(folder->directory, HISTORY_FILE, 0);
  folder->new_history = false;
  if (folder->lock >= 0) close(folder->lock);
  if (folder->directory >= 0) close(folder->directory);
  if (folder->new_folders > 0) remove_new_folders(folder);
  folder->lock = folder->directory = -1;
}

/* Forces a folder's list of names to the disk. Some file systems have no such call, and need none. */
static bool sync_names(int parent, const char *path) {
  int directory = openat(parent, path, DIRECTORY);
  if (directory < 0) return false;
  bool synced = fsync(directory) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;
  int reason = errno;
  close(directory);
  errno = reason;
  return synced;
}

/* As mkdir -p, for the part of `path` from `from` on. Counts the new folders; a failure leaves none behind.
 */
static bool make_folders(char *path, char *from, int *count) {
  char *end = from + strcspn(from, "/"), after = *end;
  *end = '\0';
  bool made = end > from && mkdir(path, 0777) == 0, there = made || end == from || errno == EEXIST;
  *end = after;
  if (there && (!after || make_folders(path, end + 1, count))) {
    *count += made;
    return true;
  }
  int reason = errno;
  *end = '\0';
  if (made) rmdir(path);
  errno = reason;
  return false;
}

static Status create(Folder *folder) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s", folder->path);
  if (folder->directory < 0 && make_folders(path, path, &folder->new_folders))
    folder->directory = open(path, DIRECTORY);
  if (folder->directory < 0) return refuse(folder, "cannot be created");
  if (folder->new_folders > 0) sync_names(folder->directory, ".."); /* which we may have no right to read */
  if (folder->lock >= 0) return STATUS_OK;
  TRY(take_over(folder, O_CREAT));
  folder->new_history = lseek(folder->lock, 0, SEEK_END) == 0;
  return STATUS_OK;
}

Status folder_create(Folder *folder) {
  TRY(team_agree(folder->team, folder->team->rank == 0 ? create(folder) : STATUS_OK));
  return open_everywhere(folder);
}

static Status claim(Folder *folder, int64_t step) {
  folder->new_folders = 0;
  folder->new_history = false;
  TRY(visit_files(folder, remove_if_later, &step));
  if (!folder->full_grid_failed) unlinkat(folder->directory, FULL_GRID_FAILED_FILE, 0);
  unlinkat(folder->directory, FULL_SNAPSHOT_FOLDER, AT_REMOVEDIR); /* if it is empty */
  return STATUS_OK;
}

Status folder_claim(Folder *folder, int64_t step) {
  TRY(folder_create(folder));
  return team_agree(folder->team, folder->team->rank == 0 ? claim(folder, step) : STATUS_OK);
}

/* A file that is too large says nothing of the room, since the bytes will be in several. */
static bool claims_room(const Folder *folder, double bytes) {
  const FileName trial = folder_unfinished_name(CHECKPOINT_FILE, folder_new_tag());
  const int file = openat(folder->directory, trial.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  const bool lacks =
      (file < 0 || fallocate(file, 0, 0, (off_t)bytes) != 0) && (errno == ENOSPC || errno == EDQUOT);
  if (file >= 0) close(file);
  unlinkat(folder->directory, trial.text, 0);
  return !lacks;
}

bool folder_has_room(const Folder *folder, double bytes) {
  bool has_room = folder->team->rank == 0 && claims_room(folder, bytes);
  team_broadcast(folder->team, 0, &has_room, sizeof has_room);
  return has_room;
}

static bool mark_full_grid(const Folder *folder, bool failed) {
  if (!failed) return unlinkat(folder->directory, FULL_GRID_FAILED_FILE, 0) == 0 || errno == ENOENT;
  const int file = openat(folder->directory, FULL_GRID_FAILED_FILE, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  return file >= 0 && close(file) == 0 && sync_names(folder->directory, ".");
}

Status folder_mark_full_grid(const Folder *folder, bool failed) {
  const bool marked = folder->team->rank != 0 || mark_full_grid(folder, failed);
  return team_agree(folder->team, marked ? STATUS_OK : folder_write_error(folder, FULL_GRID_FAILED_FILE));
}

uint64_t folder_new_tag(void) {
  static uint64_t count;
  struct timespec now;
  timespec_get(&now, TIME_UTC);
  return random_key(random_key(random_key(now.tv_sec, now.tv_nsec), getpid()), count++);
}

FileName folder_unfinished_name(const char *name, uint64_t tag) {
  FileName unfinished;
  snprintf(unfinished.text, sizeof unfinished.text, "%s.%0*" PRIx64 UNFINISHED, name, TAG_DIGITS, tag);
  return unfinished;
}

Status folder_publish(const Folder *folder, const char *unfinished, const char *name) {
  FileName copy; /* dirname cuts it */
  snprintf(copy.text, sizeof copy.text, "%s", name);
  bool published = renameat(folder->directory, unfinished, folder->directory, name) == 0 &&
                   sync_names(folder->directory, dirname(copy.text));
  return published ? STATUS_OK : folder_write_error(folder, name);
}
