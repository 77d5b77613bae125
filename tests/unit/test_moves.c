/* The move of -solver auto to the full grid, in a job that is short of time, memory or disk. The limits are
 * mocks. */
#define _GNU_SOURCE /* fallocate */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../support/client.h"
#include "run/move.h"

#define WEIBEL                                                                                               \
  "-solver auto -lower 0,-1.2,-1.2 -upper 10*pi,1.2,1.2 -Ex0 0 -Ey0 0 -Bz0 0.1*sin(y/5) -f0 "                \
  "exp(-10*vx^2-20*vy^2) -dt 0.05 -flux lax "
/* Its train loses within some steps, to a full grid of 1.2 MB. */
#define GROWING WEIBEL "-cells 8,48,48 -t_end 2 "
/* It starts on the full grid, of 0.5 MB. */
#define SMALL WEIBEL "-cells 8,32,32 -f0 exp(-10*(vx-0.2*sin(vy*cos(y/5)))^2-20*vy^2) -t_end 0.1 "

static struct {
  off_t bytes;    /* of one file, or 0 for no limit */
  bool is_hidden; /* from a trial, which claims all its bytes from the start of a file */
} quota;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int fallocate(int file, int mode, off_t from, off_t bytes) {
  if (!quota.bytes || from + bytes <= quota.bytes || (quota.is_hidden && from == 0))
    return (int)syscall(SYS_fallocate, file, mode, from, bytes);
  errno = EDQUOT;
  return -1;
}
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int fallocate64(int file, int mode, off64_t from, off64_t bytes) __attribute__((alias("fallocate")));

static int lift_limits(void **state) {
  (void)state;
  large_move_bytes = 1e6;
  quota.bytes = 0;
  quota.is_hidden = false;
  return unsetenv("SLURM_MEM_PER_NODE") | unsetenv("SLURM_MEM_PER_CPU") | unsetenv("SLURM_CPUS_ON_NODE");
}

static const char *summary_of(const char *folder) {
  return file_read(text("%s/summary.json", folder), NULL);
}

static bool has_moved(const char *folder) {
  return count_occurrences(summary_of(folder), "full_grid_since") > 0;
}

/* On many processes so small a train loses from the start, and there is no move. */
static void skip_unless_it_moves(void) {
  if (world.size > 3) skip();
}

static void a_move_that_fails_costs_no_step_and_is_not_tried_again(void **state) {
  (void)state;
  skip_unless_it_moves();
  const char *folder = shared_path(&world);
  quota.bytes = 1000000;
  quota.is_hidden = true;
  assert_int_equal(client_run(folder, GROWING), TTDG_FAILED);
  const double failed_at = summary_number(folder, "steps");
  TtdgRun *run = NULL;
  double step = 0;
  assert_int_equal(client_create(&world, folder, GROWING "-restart", &run), TTDG_OK);
  assert_contains(client_warnings(), "ended on the full grid before");
  assert_int_equal(ttdg_value(run, "step", &step), TTDG_OK);
  assert_near(step, failed_at - 1, 0);
  assert_int_equal(ttdg_advance(run, 1), TTDG_OK);
  ttdg_destroy(&run);
  assert_false(has_moved(folder));
}

static void a_quota_or_a_short_job_keeps_the_train(void **state) {
  (void)state;
  skip_unless_it_moves();
  const char *folder = shared_path(&world);
  assert_int_equal(client_run(folder, GROWING), TTDG_OK);
  assert_false(file_exists(text("%s/" FULL_GRID_FAILED_FILE, folder)));
  assert_int_equal(
      client_run(folder, text(GROWING "-overwrite -t_end %.9g", summary_number(folder, "full_grid_since"))),
      TTDG_OK);
  assert_int_equal(client_run(folder, GROWING "-restart -wall_limit 1e-6"), TTDG_STOPPED);
  assert_false(has_moved(folder));
  assert_contains(summary_of(folder), "-wall_limit is too short to move");
  quota.bytes = 1000000;
  assert_int_equal(client_run(folder, GROWING "-overwrite"), TTDG_OK);
  assert_contains(summary_of(folder), "quota has no room");
  assert_false(has_moved(folder));
}

static void a_run_that_would_start_on_the_full_grid_heeds_a_quota(void **state) {
  (void)state;
  const char *folder = shared_path(&world), *hidden = shared_path(&world);
  assert_int_equal(client_run(folder, SMALL), TTDG_OK);
  assert_true(has_moved(folder));
  quota.bytes = 500000;
  assert_int_equal(client_run(folder, SMALL "-t_end 0.2 -restart"), TTDG_OK);
  assert_false(has_moved(folder));
  quota.is_hidden = true;
  assert_int_equal(client_run(hidden, SMALL "-restart"), TTDG_FAILED);
  assert_int_equal(client_run(hidden, SMALL "-restart"), TTDG_OK);
}

static void the_memory_that_slurm_gives_counts_without_control_groups(void **state) {
  (void)state;
  const char *large = "-cells 64,512,512 -dry_run"; /* 2 GB */
  assert_int_equal(client_run(shared_path(&world), large), TTDG_OK);
  setenv("SLURM_MEM_PER_CPU", "1000", 1);
  setenv("SLURM_CPUS_ON_NODE", "2", 1);
  assert_int_equal(client_run(shared_path(&world), large), TTDG_REFUSED);
  setenv("SLURM_MEM_PER_NODE", "9000", 1);
  assert_int_equal(client_run(shared_path(&world), large), TTDG_OK);
}

#define LIMITED(test) cmocka_unit_test_setup_teardown(test, lift_limits, lift_limits)

int main(void) {
  const struct CMUnitTest tests[] = {
      LIMITED(a_move_that_fails_costs_no_step_and_is_not_tried_again),
      LIMITED(a_quota_or_a_short_job_keeps_the_train),
      LIMITED(a_run_that_would_start_on_the_full_grid_heeds_a_quota),
      LIMITED(the_memory_that_slurm_gives_counts_without_control_groups),
  };
  return RUN_TESTS(tests);
}
