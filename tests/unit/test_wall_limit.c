/* -wall_limit, by a mock clock that moves only when a row of the history is written or a checkpoint reaches
 * the disk. Nothing here depends on the speed of the machine. */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "../support/client.h"

/* A row a step, and a state of 262 kB. */
#define RUN "-cells 16,16,16 -dt 0.001 -t_end 1 -history_every 1e-6 -restart "

static double now, step_seconds, checkpoint_seconds;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,readability-*): the linker and libc choose these names
 */
double __wrap_MPI_Wtime(void) {
  return now;
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *time) {
  (void)clock;
  *time = (struct timespec){(time_t)now, (long)(1e9 * (now - (double)(time_t)now))};
  return 0;
}

static bool names_file(int file, const char *name) {
  char link[64], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  return readlink(link, path, sizeof path - 1) > 0 && strstr(path, name);
}

ssize_t pwrite(int file, const void *bytes, size_t count, off_t at) {
  if (names_file(file, "/history.csv") && at > 0) now += step_seconds;
  return syscall(SYS_pwrite64, file, bytes, count, at);
}

/* Only the first sync of a large file has anything to do. */
int fsync(int file) {
  static bool synced;
  struct stat about = {0};
  if (names_file(file, "/history.csv")) synced = false; /* which goes before each checkpoint */
  if (!synced && names_file(file, "/checkpoint.h5") && fstat(file, &about) == 0 && about.st_size > 100000) {
    now += checkpoint_seconds;
    synced = true;
  }
  return 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*,readability-*) */

/* The time that one job takes, on the first process, which writes the rows. */
static double job(const char *folder, double limit) {
  double began = now;
  assert_int_equal(client_run(folder, text(RUN "-wall_limit %g", limit)), TTDG_STOPPED);
  double taken = now - began;
  team_broadcast(&world, 0, &taken, sizeof taken);
  return taken;
}

/* As 1 TB in a job of seven hours: at 100 MB/s two checkpoints would fill the job, but the disk is faster. */
static void a_large_state_on_a_fast_disk_gets_most_of_each_job(void **state) {
  (void)state;
  const double limit = 6e-3;
  step_seconds = limit / 20;
  checkpoint_seconds = limit / 200;
  const char *folder = shared_path(&world);
  for (int part = 1; part <= 2; part++) {
    assert_at_most(job(folder, limit), limit);
    assert_at_most(10 * part, summary_number(folder, "steps"));
  }
}

static void a_restart_knows_how_slow_the_disk_is(void **state) {
  (void)state;
  const double limit = 1000;
  step_seconds = limit / 20;
  checkpoint_seconds = limit / 4;
  const char *folder = shared_path(&world);
  job(folder, 1);
  assert_at_most(job(folder, limit), limit);
  assert_at_most(8, summary_number(folder, "steps"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_large_state_on_a_fast_disk_gets_most_of_each_job),
      cmocka_unit_test(a_restart_knows_how_slow_the_disk_is),
  };
  return RUN_TESTS(tests);
}
