/* Locks on files, and what the file systems of clusters make of them. No function is collective. */
#pragma once

#include <stdbool.h>

#include "base/team.h"

/* Locks an open file in the folder `path` until the file is closed. Returns false if another run holds the
 * lock. Warns if the file system cannot keep out a run on another node, or any run. */
bool lock_take(const Team *team, int file, const char *path);

/* Whether a file in the open folder `path` is on an NFS mount whose locks fail. There ROMIO locks around
 * every read and write, whatever its hints, and aborts the job if it cannot. */
bool lock_fails_on_nfs(int directory, const char *name, const char *path);
#define LOCKS_FAIL_ON_NFS "MPI-IO needs locks on NFS, and they fail"
