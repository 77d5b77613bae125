/* Runs that are refused, and runs that fail: one message, and nothing lost. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../support/runs.h"
#include "base/memory.h"
#include "ttdg.h"

#include <hdf5.h>

#define QUICK_RUN SMALL_RUN "-solver full -t_end 0.02 "

static const char *finished_run(void) {
  return expect_code(program_run(1, QUICK_RUN), 0).folder;
}

static void expect_refused_untouched(const char *folder, int processes, const char *options,
                                     const char *words) {
  const char *before = fingerprint(folder);
  expect_error(program_run_in(folder, processes, QUICK_RUN "%s", options), 2, words);
  assert_string_equal(fingerprint(folder), before);
}

static void a_refused_run_makes_no_folder(void **state) {
  (void)state;
  const char *cases[][2] = {{"-f0 '1/(vx-vx)'", "-f0"},
                            {"-cells 1024,65536,65536", " TB of memory"},
                            {"-cells 1024,65536,65536 -dry_run", "memory"}};
  for (int i = 0; i < 3; i++) {
    const char *parent = temporary_path();
    expect_error(program_run_in(text("%s/run", parent), 1 + (i == 1), QUICK_RUN "%s", cases[i][0]), 2,
                 cases[i][1]);
    assert_false(file_exists(parent));
  }
}

static Outcome run_limited(const char *limit, const char *folder, const char *options) {
  return shell_run(
      text("ulimit %s && exec %s -output_dir %s %s", limit, program_command(1), folder, options));
}

static void a_run_beyond_the_memory_limit_of_its_process_is_refused(void **state) {
  (void)state;
#ifdef __SANITIZE_ADDRESS__
  skip(); /* the sanitizer maps terabytes */
#endif
  expect_error(run_limited("-v 1500000", temporary_path(), QUICK_RUN "-cells 64,512,512"), 2, "memory");
}

static void a_folder_that_cannot_be_made_is_refused(void **state) {
  (void)state;
  const char *file = temporary_path(), *parent = temporary_path();
  file_write(file, "mine", 4);
  expect_error(program_run_in(file, 1, QUICK_RUN "-overwrite"), 2, "Not a directory");
  expect_error(program_run_in(text("%s/run", file), 2, QUICK_RUN), 2, "Not a directory");
  assert_string_equal(file_read(file, NULL), "mine");
  expect_error(program_run_in(text("%s/a/%0300d", parent, 0), 1, QUICK_RUN), 2, "too long");
  assert_false(file_exists(parent));
}

static void a_folder_that_holds_a_run_is_kept_unless_a_good_run_overwrites_it(void **state) {
  (void)state;
  const char *folder = expect_code(program_run(1, QUICK_RUN "-solver both -snapshot_every 0.01"), 0).folder;
  const char *mine[] = {"notes.txt", "snapshots/snapshot_best.h5", "snapshots/snapshot_00000001.h5.png"};
  for (int i = 0; i < 3; i++) file_write(text("%s/%s", folder, mine[i]), "mine", 4);
  expect_refused_untouched(folder, 2, "", "add -restart to continue it or -overwrite");
  expect_refused_untouched(folder, 1, "-dry_run", "already holds a run");
  expect_refused_untouched(folder, 1, "-overwrite -f0 'log(-1)'", "-f0");

  expect_code(program_run_in(folder, 1, QUICK_RUN "-overwrite"), 0);
  for (int i = 0; i < 3; i++) assert_int_equal(unlink(text("%s/%s", folder, mine[i])), 0);
  assert_string_equal(
      shell_run(text("cd %s && find . | LC_ALL=C sort | tr '\\n' ' '", folder)).out,
      ". ./checkpoint.h5 ./history.csv ./snapshots ./snapshots/snapshot_00000002.h5 ./summary.json ");
  assert_int_equal(count_rows(folder), 2);
}

static void two_runs_cannot_write_one_folder(void **state) {
  (void)state;
  Child first = program_start_in(temporary_path(), 1, ENDLESS_RUN "-solver full");
  wait_for_rows(first, 2);
  kill(first.pid, SIGSTOP);
  const char *before = fingerprint(first.folder);
  Outcome second = program_run_in(first.folder, 2, QUICK_RUN "-overwrite");
  Outcome third = program_run_in(first.folder, 1, QUICK_RUN "-restart");
  child_kill(first);
  expect_error(second, 2, "locked by a run that is still going");
  expect_error(third, 2, "locked by a run that is still going");
  assert_string_equal(fingerprint(first.folder), before);
  expect_code(program_run_in(first.folder, 1, QUICK_RUN "-overwrite"), 0);
}

static void a_checkpoint_of_another_problem_is_refused(void **state) {
  (void)state;
  const char *folder = finished_run();
  expect_refused_untouched(folder, 3, "-restart -cells 4,5,6", "-cells 4,6,5, but this run has -cells 4,5,6");
  expect_refused_untouched(folder, 1, "-restart -upper 2*pi,2,3", "-upper");
  expect_refused_untouched(folder, 1, "-restart -degree 2", "-degree 1, but this run has -degree 2");
  expect_refused_untouched(folder, 1, "-restart -solver tt", "-solver full, but this run has -solver tt");
  expect_refused_untouched(folder, 1, "-restart -mass 2", "-mass");
}

static void a_damaged_checkpoint_is_refused(void **state) {
  (void)state;
  const char *folder = finished_run(), *path = text("%s/checkpoint.h5", folder);
  size_t bytes = 0;
  char *good = file_read(path, &bytes);
  const size_t lengths[] = {bytes - 1, bytes / 2, 0};
  for (int i = 0; i < 3; i++) {
    file_write(path, good, lengths[i]);
    expect_refused_untouched(folder, i == 1 ? 3 : 1, "-restart", "damaged or cut short");
  }
  setenv("ASAN_OPTIONS", "detect_leaks=0", 1); /* HDF5 leaks when its metadata is damaged */
  const size_t places[] = {60, 1000, bytes / 2, bytes - 10};
  for (int i = 0; i < 4; i++) {
    good[places[i]] ^= 1;
    file_write(path, good, bytes);
    expect_refused_untouched(folder, i == 1 || i == 2 ? 2 : 1, "-restart", "damaged or cut short");
    good[places[i]] ^= 1;
  }
  unsetenv("ASAN_OPTIONS");
}

static void set_attribute(const char *folder, const char *key, int value) {
  hid_t file = H5Fopen(text("%s/checkpoint.h5", folder), H5F_ACC_RDWR, H5P_DEFAULT);
  hid_t attribute = H5Aopen(file, key, H5P_DEFAULT);
  assert_true(H5Awrite(attribute, H5T_NATIVE_INT, &value) >= 0);
  H5Aclose(attribute);
  H5Fclose(file);
}

static void an_edited_or_newer_checkpoint_is_refused(void **state) {
  (void)state;
  const char *folder = finished_run();
  set_attribute(folder, "step", 1);
  expect_refused_untouched(folder, 1, "-restart", "altered");
  set_attribute(folder, "format_version", 2);
  expect_refused_untouched(folder, 2, "-restart", "format version 2");
}

static void a_blow_up_leaves_the_last_good_checkpoint(void **state) {
  (void)state;
  const char *solvers[] = {"full", "tt"};
  for (int i = 0; i < 2; i++) {
    const char *options = text(QUICK_RUN "-solver %s -restart", solvers[i]);
    const char *folder = expect_code(program_run(1, "%s", options), 0).folder;
    const char *checksum = text("cksum %s/checkpoint.h5", folder), *good = shell_run(checksum).out;
    expect_error(program_run_in(folder, 2 - i, "%s -dt 50 -t_end 1e5 -checkpoint_every 1", options), 3,
                 "-dt");
    assert_string_equal(summary_text(folder, "status"), "failed");
    assert_contains(summary_text(folder, "message"), "-dt");
    assert_string_equal(shell_run(checksum).out, good);
    expect_code(program_run_in(folder, 1, "%s -t_end 0.1", options), 0);
  }
}

static void a_process_that_runs_out_of_memory_leaves_a_summary(void **state) {
  (void)state;
  const char *folder = temporary_path(), *log = temporary_path();
  const char *argv[] = {"ttdg", "-options_file", "tests/formats/small.opts", "-output_dir", folder};
  file_write(log, "", 0);
  fflush(stdout);
  Child child = {fork(), log, log, folder};
  if (child.pid == 0) {
    TtdgRun *run = NULL;
    if (!freopen(log, "a", stdout) || !freopen(log, "a", stderr)) _exit(1);
    ttdg_initialize();
    if (ttdg_create(MPI_COMM_WORLD, 5, argv, &run) == TTDG_OK) ttdg_advance(run, 0.03);
    memory_new(SIZE_MAX / 8, sizeof(double));
    _exit(0);
  }
  expect_code(child_wait(child), 3);
  assert_string_equal(summary_text(folder, "status"), "failed");
  assert_contains(summary_text(folder, "message"), "out of memory");
  assert_near(summary_number(folder, "steps"), 3, 0);
}

/* Runs lines of sh where they can mount what they like, unseen by the rest of the machine. */
static Outcome with_own_mounts(const char *lines) {
  if (shell_run("unshare -rm mount -t tmpfs none tests").code != 0) skip();
  const char *script = temporary_path();
  file_write(script, lines, strlen(lines));
  return shell_run(text("unshare -rm sh %s", script));
}

static void a_run_beyond_the_memory_of_its_control_group_is_refused(void **state) {
  (void)state;
  const char *mock = "cd /sys/fs && mount -t tmpfs none cgroup && mkdir cgroup/memory && echo 200000000 | "
                     "tee cgroup/memory.max cgroup/memory/memory.limit_in_bytes && cd -";
  expect_error(with_own_mounts(text("%s && %s " QUICK_RUN "-cells 32,256,256 -output_dir %s", mock,
                                    program_command(2), temporary_path())),
               2, "on one node");
}

static void a_folder_that_cannot_be_written_is_refused(void **state) {
  (void)state;
  const char *disk = temporary_path();
  expect_error(
      with_own_mounts(text("mkdir %s && mount -t tmpfs -o ro none %s && %s " QUICK_RUN "-output_dir %s/run",
                           disk, disk, program_command(1), disk)),
      2, "cannot be written");
}

/* Runs the command with a small disk of its own at `disk`, and copies what is on it at the end to `copy`. */
static Outcome on_small_disk(const char *disk, const char *copy, const char *command) {
  return with_own_mounts(
      text("mkdir %s && mount -t tmpfs -o size=400k none %s && %s; code=$?; cp -r %s %s; exit $code", disk,
           disk, command, disk, copy));
}

static void a_disk_that_is_too_small_is_refused(void **state) {
  (void)state;
  const char *disk = temporary_path(), *copy = temporary_path();
  const char *command = text("%s " QUICK_RUN "-cells 16,16,16 -output_dir %s/run", program_command(1), disk);
  expect_error(on_small_disk(disk, copy, command), 2, "space free");
  assert_false(file_exists(text("%s/run", copy)));
}

static void a_disk_that_fills_up_fails_the_run_and_leaves_it_whole(void **state) {
  (void)state;
  const char *fillers[] = {"-snapshot_every 0.05 -checkpoint_every 0.05", "-checkpoint_every 2"};
  for (int i = 0; i < 2; i++) {
    const char *disk = temporary_path(), *copy = temporary_path();
    const char *command =
        text("%s " ENDLESS_RUN "-solver full %s -output_dir %s", program_command(2 - i), fillers[i], disk);
    expect_error(on_small_disk(disk, copy, command), 3, "No space left on device");
    assert_string_equal(summary_text(copy, "status"), "failed");
    assert_true(history_column(copy, "step").rows > 1);
    Outcome again = program_run_in(copy, 1, ENDLESS_RUN "-solver full -restart -wall_limit 1e-6");
    assert_contains(expect_code(again, 75).out, "Continuing from the checkpoint");
  }
}

static void a_history_that_cannot_grow_has_no_torn_row(void **state) {
  (void)state;
  const char *folder = temporary_path();
  expect_error(run_limited("-f 300", folder, ENDLESS_RUN "-solver full"), 3, "history.csv");
  assert_true(history_column(folder, "step").rows > 100);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_refused_run_makes_no_folder),
      cmocka_unit_test(a_run_beyond_the_memory_limit_of_its_process_is_refused),
      cmocka_unit_test(a_folder_that_cannot_be_made_is_refused),
      cmocka_unit_test(a_folder_that_holds_a_run_is_kept_unless_a_good_run_overwrites_it),
      cmocka_unit_test(two_runs_cannot_write_one_folder),
      cmocka_unit_test(a_checkpoint_of_another_problem_is_refused),
      cmocka_unit_test(a_damaged_checkpoint_is_refused),
      cmocka_unit_test(an_edited_or_newer_checkpoint_is_refused),
      cmocka_unit_test(a_blow_up_leaves_the_last_good_checkpoint),
      cmocka_unit_test(a_process_that_runs_out_of_memory_leaves_a_summary),
      cmocka_unit_test(a_run_beyond_the_memory_of_its_control_group_is_refused),
      cmocka_unit_test(a_folder_that_cannot_be_written_is_refused),
      cmocka_unit_test(a_disk_that_is_too_small_is_refused),
      cmocka_unit_test(a_disk_that_fills_up_fails_the_run_and_leaves_it_whole),
      cmocka_unit_test(a_history_that_cannot_grow_has_no_torn_row),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
