/* Checkpoints with over 2 GiB of f on each process. They need 10 GB of memory, and as much disk. */
#include "../support/runs.h"

/* The restart checks every value against the checkpoint's checksum. */
static void expect_restart(const char *options) {
  const char *folder = temporary_path();
  const char *run =
      text("-options_file tests/faults/over_2gib.opts %s -snapshot_every 0 -history_every 1e-9 -wall_limit 1",
           options);
  expect_code(program_run_in(folder, 2, "%s", run), 75);
  assert_contains(expect_code(program_run_in(folder, 2, "%s -restart -dry_run", run), 0).out,
                  "Continuing from the checkpoint");
  shell_run(text("rm -r %s", folder));
}

static void a_large_checkpoint_holds_f_with_space_split(void **state) {
  (void)state;
  expect_restart("");
}

static void a_large_checkpoint_holds_f_with_velocity_split(void **state) {
  (void)state;
  expect_restart("-axes x,y,z,vx,vy,vz -degree 2 -integrator scheme1 -cells 1,1,1,92,90,90 -lower "
                 "0,0,0,-6,-6,-6 -upper 1,1,1,6,6,6");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_large_checkpoint_holds_f_with_space_split),
                                     cmocka_unit_test(a_large_checkpoint_holds_f_with_velocity_split)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
