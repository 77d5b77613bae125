/* The file systems of clusters, mocked: this program defines some functions of libc and MPI itself, so that
 * ttdg, HDF5 and MPI-IO call these. */
#define _GNU_SOURCE /* F_OFD_SETLK */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../support/client.h"
#include "output/hdf5_file.h"

enum { MAX_RENAMES = 64 };

typedef enum { FLOCK_WORKS, FLOCK_FAILS, FLOCK_ON_ANOTHER_NODE, FLOCK_MADE_OF_FCNTL } FlockKind;

typedef struct {
  FlockKind flock;
  int flock_holder; /* with FLOCK_MADE_OF_FCNTL: a descriptor of its own, or 0 */
  bool fcntl_fails, mpi_io_fails, mpi_io_loses_data;
  const char *mounts; /* a file in place of the system's list */

  int renames; /* those that gave a file its final name */
  struct {
    char from[FILE_NAME_BYTES];
    ino_t folder;
    bool synced;
  } rename[MAX_RENAMES];
} MockDisk;

static MockDisk disk;

static int mend_the_disk(void **state) {
  (void)state;
  if (disk.flock_holder) close(disk.flock_holder);
  disk = (MockDisk){0};
  return 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int fcntl(int file, int command, ...) {
  va_list arguments;
  va_start(arguments, command);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  bool locks = command == F_GETLK || command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK;
  if (!locks || !disk.fcntl_fails) return (int)syscall(SYS_fcntl, file, command, argument);
  errno = ENOSYS;
  return -1;
}
int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));

static int flock_by_fcntl(int file) {
  int holder = open(text("/proc/self/fd/%d", file), O_RDWR);
  if (fcntl(holder, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0) {
    disk.flock_holder = holder;
    return 0;
  }
  close(holder);
  errno = EWOULDBLOCK;
  return -1;
}

int flock(int file, int operation) {
  if (disk.flock == FLOCK_WORKS) return (int)syscall(SYS_flock, file, operation);
  if (disk.flock == FLOCK_MADE_OF_FCNTL) return flock_by_fcntl(file);
  errno = ENOSYS;
  return disk.flock == FLOCK_FAILS ? -1 : 0;
}

FILE *setmntent(const char *path, const char *mode) {
  return fopen(disk.mounts ? disk.mounts : path, mode);
}

int renameat(int from_folder, const char *from, int to_folder, const char *to) {
  struct stat folder = {0};
  if (!strstr(to, UNFINISHED) && disk.renames < MAX_RENAMES) {
    fstatat(to_folder, dirname((char *)text("%s", to)), &folder, 0);
    disk.rename[disk.renames].folder = folder.st_ino;
    snprintf(disk.rename[disk.renames++].from, FILE_NAME_BYTES, "%s", from);
  }
  return renameat2(from_folder, from, to_folder, to, 0);
}

int fsync(int file) {
  struct stat about = {0};
  fstat(file, &about);
  if (disk.renames > 0 && about.st_ino == disk.rename[disk.renames - 1].folder)
    disk.rename[disk.renames - 1].synced = true;
  return 0;
}

int MPI_File_open(MPI_Comm comm, const char *name, int mode, MPI_Info hints, MPI_File *file) {
  return disk.mpi_io_fails ? MPI_ERR_IO : PMPI_File_open(comm, name, mode, hints, file);
}

int MPI_File_write_at_all(MPI_File file, MPI_Offset at, const void *data, int count, MPI_Datatype type,
                          MPI_Status *status) {
  static const char zeros[64];
  MPI_Aint first = 0, bytes = 0;
  MPI_Type_get_true_extent(type, &first, &bytes);
  bool lost = disk.mpi_io_loses_data && first == 0 && count * bytes <= (MPI_Aint)sizeof zeros;
  return PMPI_File_write_at_all(file, at, lost ? zeros : data, count, type, status);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* A folder that is the mount point of such a file system. */
static const char *mounted(const char *type, const char *options) {
  const char *folder = shared_path(&world);
  char real[PATH_MAX];
  mkdir(folder, 0777);
  assert_non_null(realpath(folder, real));
  const char *list =
      text("a / nfs rw,nolock 0 0\nb %s %s %s 0 0\nc %s0 nfs nolock 0 0\n", real, type, options, real);
  disk.mounts = temporary_path();
  file_write(disk.mounts, list, strlen(list));
  return folder;
}

/* ---- Parallel writing */

static void a_run_writes_and_restarts_where_every_lock_fails(void **state) {
  (void)state;
  disk = (MockDisk){.flock = FLOCK_FAILS, .fcntl_fails = true};
  const char *folder = mounted("lustre", "rw,noflock");
  assert_int_equal(client_run(folder, "-solver tt -t_end 0.01"), TTDG_OK);
  assert_int_equal(count_occurrences(client_warnings(), "cannot be locked"), 1);
  assert_int_equal(client_run(folder, "-solver tt -t_end 0.02 -restart"), TTDG_OK);
  assert_near(summary_number(folder, "steps"), 2, 0);
}

static void files_ask_for_collective_metadata_and_no_data_sieving(void **state) {
  (void)state;
  Folder folder;
  Hdf5File file;
  assert_ok(folder_open(&world, shared_path(&world), OLD_RUN_REFUSE, &folder));
  assert_ok(folder_claim(&folder, NO_STEP));
  assert_ok(hdf5_create(&folder, CHECKPOINT_FILE, &file));
  hid_t list = H5Fget_access_plist(file.id);
  hbool_t reads = false, writes = false;
  H5Pget_all_coll_metadata_ops(list, &reads);
  H5Pget_coll_metadata_write(list, &writes);
  MPI_Info hints = MPI_INFO_NULL;
  H5Pget_fapl_mpio(list, NULL, &hints);
  H5Pclose(list);
  assert_ok(hdf5_close(&file, STATUS_OK));
  folder_close(&folder);

  assert_true(reads && writes);
  char value[16] = "";
  MPI_Info_get(hints, "romio_ds_write", sizeof value - 1, value, &(int){0});
  MPI_Info_free(&hints);
  assert_string_equal(value, "disable");
}

static void expect_refused(const char *folder, const char *options, const char *words) {
  TtdgRun *run = NULL;
  TtdgStatus status = client_create(&world, folder, options, &run);
  const char *message = text("%s", ttdg_message());
  ttdg_destroy(&run);
  assert_int_equal(status, TTDG_REFUSED);
  assert_contains(message, words);
}

static void a_folder_that_cannot_take_a_parallel_write_is_refused_before_the_first_step(void **state) {
  (void)state;
  const char *old = shared_path(&world), *parent = shared_path(&world);
  assert_int_equal(client_run(old, "-t_end 0.01"), TTDG_OK);
  const char *before = world.rank == 0 ? fingerprint(old) : "";

  disk.mpi_io_fails = true;
  expect_refused(text("%s/a/run", parent), "", "trial of parallel writing");
  expect_refused(old, "-overwrite", "trial of parallel writing");
  disk = (MockDisk){.mpi_io_loses_data = true};
  expect_refused(old, "-overwrite", "did not read back");
  disk = (MockDisk){.fcntl_fails = true};
  expect_refused(mounted("nfs4", "rw"), "", "needs locks on NFS");
  if (world.rank != 0) return;
  assert_false(file_exists(parent));
  assert_string_equal(fingerprint(old), before);
}

static void reading_on_nfs_without_locks_is_refused_before_mpi_io_aborts(void **state) {
  (void)state;
  const char *folder = mounted("nfs4", "rw");
  assert_int_equal(client_run(folder, "-t_end 0.01"), TTDG_OK);
  disk.fcntl_fails = true;
  expect_refused(folder, "-restart", "checkpoint.h5': MPI-IO needs locks on NFS");
  expect_refused(shared_path(&world), text("-start_from %s/snapshots/snapshot_00000001.h5", folder),
                 "needs locks on NFS");
}

/* ---- The folder's lock */

static void expect_second_run_refused(FlockKind kind) {
  disk.flock = kind;
  const char *folder = shared_path(&world);
  TtdgRun *first = NULL;
  assert_int_equal(client_create(&world, folder, "", &first), TTDG_OK);
  assert_int_equal(count_occurrences(client_warnings(), "lock"), 0);
  for (int i = 0; i < 2; i++) /* the first try closes the file, which must not free the lock */
    expect_refused(folder, "-overwrite", "locked by a run that is still going");
  assert_int_equal(ttdg_destroy(&first), TTDG_OK);
}

static void the_lock_holds_across_nodes_where_only_fcntl_does(void **state) {
  (void)state;
  expect_second_run_refused(FLOCK_ON_ANOTHER_NODE);
}

static void a_run_does_not_lock_itself_out_where_the_two_locks_are_one(void **state) {
  (void)state;
  expect_second_run_refused(FLOCK_MADE_OF_FCNTL);
}

/* Release 0.1.0 takes a flock on the history, and nothing else. */
static void this_release_and_the_first_keep_each_other_out(void **state) {
  (void)state;
  const char *folder = shared_path(&world);
  TtdgRun *run = NULL;
  assert_int_equal(client_create(&world, folder, "", &run), TTDG_OK);
  int file = open(text("%s/" HISTORY_FILE, folder), O_RDWR);
  if (world.rank == 0) assert_int_equal(flock(file, LOCK_EX | LOCK_NB), -1);
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);
  if (world.rank == 0) assert_int_equal(flock(file, LOCK_EX | LOCK_NB), 0);
  expect_refused(folder, "-overwrite", "locked by a run that is still going");
  close(file);
}

static void a_lock_that_holds_on_one_node_only_gets_a_warning(void **state) {
  (void)state;
  const struct {
    const char *type, *options;
    bool fcntl_fails;
    int warnings;
  } cases[] = {{"lustre", "rw,localflock", false, 1},
               {"lustre", "rw,flock", false, 0},
               {"nfs", "rw,local_lock=all", false, 1},
               {"nfs4", "rw,local_lock=none", false, 0},
               {"gpfs", "rw", true, 1}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    disk.fcntl_fails = cases[i].fcntl_fails;
    assert_int_equal(client_run(mounted(cases[i].type, cases[i].options), "-t_end 0.01"), TTDG_OK);
    assert_int_equal(count_occurrences(client_warnings(), "on this node only"), cases[i].warnings);
  }
}

/* ---- Giving a file its name */

/* Two starts, each with two checkpoints, a snapshot and a summary. */
static void write_files_twice(void) {
  const char *folder = shared_path(&world);
  for (int i = 0; i < 2; i++)
    assert_int_equal(client_run(folder, "-t_end 0.02 -checkpoint_every 0.01 -overwrite"), TTDG_OK);
  assert_int_equal(disk.renames, world.rank == 0 ? 8 : 0);
}

static void no_temporary_name_serves_twice(void **state) {
  (void)state;
  write_files_twice();
  for (int i = 0; i < disk.renames; i++)
    for (int j = 0; j < i; j++) assert_string_not_equal(disk.rename[i].from, disk.rename[j].from);
}

static void every_rename_is_followed_by_a_sync_of_its_folder(void **state) {
  (void)state;
  write_files_twice();
  for (int i = 0; i < disk.renames; i++) assert_true(disk.rename[i].synced);
}

static void a_start_removes_the_unfinished_files_of_killed_runs_and_no_others(void **state) {
  (void)state;
  const char *folder = shared_path(&world);
  const char *names[] = {"checkpoint.h5.mine.part",
                         "notes.0123456789abcdef.part",
                         "checkpoint.h5.part",
                         "checkpoint.h5.0123456789abcdef.part",
                         "summary.json.0123456789abcdef.part",
                         "snapshots/snapshot_00000001.h5.0123456789abcdef.part"};
  assert_int_equal(client_run(folder, "-t_end 0.01"), TTDG_OK);
  for (int i = 0; i < 6 && world.rank == 0; i++) file_write(text("%s/%s", folder, names[i]), "x", 1);
  assert_int_equal(client_run(folder, "-t_end 0.02 -restart"), TTDG_OK);
  for (int i = 0; i < 6; i++) assert_int_equal(file_exists(text("%s/%s", folder, names[i])), i < 2);
}

#define ON_A_MOCK(test) cmocka_unit_test_setup_teardown(test, mend_the_disk, mend_the_disk)

int main(void) {
  const struct CMUnitTest tests[] = {
      ON_A_MOCK(files_ask_for_collective_metadata_and_no_data_sieving),
      ON_A_MOCK(the_lock_holds_across_nodes_where_only_fcntl_does),
      ON_A_MOCK(a_run_does_not_lock_itself_out_where_the_two_locks_are_one),
      ON_A_MOCK(this_release_and_the_first_keep_each_other_out),
      ON_A_MOCK(a_lock_that_holds_on_one_node_only_gets_a_warning),
      ON_A_MOCK(no_temporary_name_serves_twice),
      ON_A_MOCK(every_rename_is_followed_by_a_sync_of_its_folder),
      ON_A_MOCK(a_start_removes_the_unfinished_files_of_killed_runs_and_no_others),
      ON_A_MOCK(a_folder_that_cannot_take_a_parallel_write_is_refused_before_the_first_step),
      ON_A_MOCK(reading_on_nfs_without_locks_is_refused_before_mpi_io_aborts),
      ON_A_MOCK(a_run_writes_and_restarts_where_every_lock_fails),
  };
  return RUN_TESTS(tests);
}
