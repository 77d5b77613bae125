#include "output/hdf5_trial.h"

#include "output/hdf5_archive.h"
#include "output/lock.h"

enum { ROWS = 2 };

static Status check_nfs_locks(const Folder *folder) {
  return lock_fails_on_nfs(folder->directory, HISTORY_FILE, folder->path)
             ? status_error(STATUS_REFUSED, LOCKS_FAIL_ON_NFS)
             : STATUS_OK;
}

/* Each process has one column, so that the pieces interleave as those of a train's cores do. */
static Slab column_of(const Team *team, int rank) {
  return (Slab){.dimensions = 2, .size = {ROWS, team->size}, .split = 1, .first = rank, .count = 1};
}

static Status write_columns(Hdf5File *file) {
  Hdf5Archive root = hdf5_archive(file, "");
  Slab column = column_of(file->team, file->team->rank);
  return root.archive.put(&root.archive, "trial", &column, (double[ROWS]){1 + file->team->rank, -1});
}

/* MPI-IO can lose an error, so every process reads what its neighbour wrote. The second sync is the one that
 * MPI asks for before a process may read another's writes. */
static Status read_back(Hdf5File *file) {
  for (int i = 0; i < 2; i++) TRY(hdf5_sync(file));
  Hdf5Archive root = hdf5_archive(file, "");
  Slab column = column_of(file->team, (file->team->rank + 1) % file->team->size);
  file->writing = false;
  Status status = root.archive.get(&root.archive, "trial", &column, (double[ROWS]){0});
  file->writing = true;
  return status == STATUS_OK ? status : status_error(STATUS_REFUSED, "what was written did not read back");
}

static Status write_trial(const Folder *folder) {
  TRY(team_agree(folder->team, check_nfs_locks(folder)));
  Hdf5File file;
  Status status = hdf5_create(folder, CHECKPOINT_FILE, &file);
  file.is_trial = true;
  if (status == STATUS_OK) status = write_columns(&file);
  if (status == STATUS_OK) status = read_back(&file);
  status = hdf5_close(&file, status);
  /* FullGridBudget is checked elsewhere, and counts the files of an old run that are still to be removed. */
  team_broadcast(folder->team, 0, &file.out_of_room, sizeof file.out_of_room);
  return file.out_of_room ? STATUS_OK : status;
}

Status hdf5_try_writing(const Folder *folder) {
  if (write_trial(folder) == STATUS_OK) return STATUS_OK;
  return status_error(
      STATUS_REFUSED,
      "a trial of parallel writing in -output_dir '%s' failed (%s); choose a folder on a file "
      "system that all nodes share and that supports MPI-IO",
      folder->path, status_message());
}
