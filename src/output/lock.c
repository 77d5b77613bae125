#define _GNU_SOURCE /* F_OFD_SETLK */
#include "output/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/status.h"
#include "base/warning.h"

/* The options of Lustre, NFS and SMB under which a lock is known only to the node that took it. */
static const char *const LOCAL_LOCK_OPTIONS[] = {"localflock", "nolock", "local_lock=all", "nobrl"};

typedef struct {
  bool is_nfs;
  const char *local_locks; /* one of LOCAL_LOCK_OPTIONS, or NULL */
} Mount;

/* The mount that holds the path is the last one, in the system's list, that lies above it. */
static Mount mount_of(const char *path) {
  Mount mount = {0};
  char place[PATH_MAX];
  FILE *list = realpath(path, place) ? setmntent("/proc/self/mounts", "r") : NULL;
  if (!list) return mount;
  size_t deepest = 0;
  for (const struct mntent *entry = getmntent(list); entry; entry = getmntent(list)) {
    size_t length = strcmp(entry->mnt_dir, "/") == 0 ? 0 : strlen(entry->mnt_dir);
    bool above = strncmp(place, entry->mnt_dir, length) == 0 && (place[length] == '/' || !place[length]);
    if (!above || length < deepest) continue;
    deepest = length;
    mount = (Mount){.is_nfs = strncmp(entry->mnt_type, "nfs", 3) == 0};
    for (size_t i = 0; i < sizeof LOCAL_LOCK_OPTIONS / sizeof *LOCAL_LOCK_OPTIONS; i++)
      if (hasmntopt(entry, LOCAL_LOCK_OPTIONS[i])) mount.local_locks = LOCAL_LOCK_OPTIONS[i];
  }
  endmntent(list);
  return mount;
}

/* The two kinds of lock. Both return 0, EWOULDBLOCK if the lock is held, or the reason why there are none.
 * The fcntl lock is of the sort that belongs to the open file: the plain sort is lost when the process closes
 * any other descriptor of that file. */
static int set_fcntl_lock(int file, short type) {
  struct flock whole = {.l_type = type, .l_whence = SEEK_SET};
  if (fcntl(file, F_OFD_SETLK, &whole) == 0) return 0;
  return errno == EACCES ? EWOULDBLOCK : errno;
}

static int set_flock(int file) {
  return flock(file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
}

static void warn_of_reach(const Team *team, const char *path, int fcntl_error, int flock_error) {
  const char *option = mount_of(path).local_locks;
  if (fcntl_error && flock_error)
    status_warn(team, "'%s' cannot be locked (%s): start no second run in it", path, strerror(flock_error));
  else if (fcntl_error)
    status_warn(team, "the lock on '%s' may hold on this node only (fcntl: %s): start no second run in it",
                path, strerror(fcntl_error));
  else if (option)
    status_warn(team, "the lock on '%s' holds on this node only (mounted with %s): start no second run in it",
                path, option);
}

/* Both kinds are taken: on GPFS only fcntl's holds across nodes, and release 0.1.0 heeds only flock. */
bool lock_take(const Team *team, int file, const char *path) {
  int fcntl_error = set_fcntl_lock(file, F_WRLCK);
  if (fcntl_error == EWOULDBLOCK) return false;
  int flock_error = set_flock(file);
  if (flock_error == EWOULDBLOCK) {
    /* Where a file system makes one kind out of the other, as NFS does, our own lock may be in the way. */
    set_fcntl_lock(file, F_UNLCK);
    flock_error = set_flock(file);
    if (flock_error == EWOULDBLOCK) return false;
    set_fcntl_lock(file, F_WRLCK); /* for the other case: a run that has only just ended */
  }
  warn_of_reach(team, path, fcntl_error, flock_error);
  return true;
}

bool lock_fails_on_nfs(int directory, const char *name, const char *path) {
  const int file = mount_of(path).is_nfs ? openat(directory, name, O_RDONLY | O_CLOEXEC) : -1;
  if (file < 0) return false; /* this node may not have heard of it yet */
  const bool fails = fcntl(file, F_GETLK, &(struct flock){.l_type = F_RDLCK, .l_whence = SEEK_SET}) != 0;
  close(file);
  return fails;
}
