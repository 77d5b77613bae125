/* The public interface, as a client uses it. */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../support/runs.h"
#include "ttdg.h"

static TtdgStatus create(const Team *team, const char *folder, const char *more, TtdgRun **run) {
  char *words = (char *)text("ttdg " SMALL_RUN "-solver full -t_end 0.1 %s", more);
  const char *argv[32];
  int argc = 0;
  for (char *word = strtok(words, " "); word; word = strtok(NULL, " ")) argv[argc++] = word;
  argv[argc++] = "-output_dir";
  argv[argc++] = folder;
  ttdg_initialize();
  return ttdg_create(team->comm, argc, argv, run);
}

static double value_of(TtdgRun *run, const char *column) {
  double value = NAN;
  assert_int_equal(ttdg_value(run, column, &value), TTDG_OK);
  return value;
}

static void a_run_can_be_watched_stopped_and_continued(void **state) {
  (void)state;
  const char *folder = shared_path(&world);
  TtdgRun *run = NULL;
  assert_int_equal(create(&world, folder, "", &run), TTDG_OK);
  assert_int_equal(ttdg_advance(run, 0.03), TTDG_OK);
  assert_near(value_of(run, "step"), 3, 0);
  assert_int_equal(ttdg_value(run, "energy_Bx", &(double){0}), TTDG_REFUSED);

  if (world.rank == world.size - 1) ttdg_request_stop();
  assert_int_equal(ttdg_advance(run, INFINITY), TTDG_STOPPED);
  assert_int_equal(ttdg_advance(run, INFINITY), TTDG_STOPPED);
  assert_false(ttdg_finished(run));
  double energy = value_of(run, "energy_Ey");
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);
  assert_null(run);

  assert_int_equal(create(&world, folder, "", &run), TTDG_REFUSED);
  assert_null(run);
  assert_contains(ttdg_message(), "-restart");

  assert_int_equal(create(&world, folder, "-restart", &run), TTDG_OK);
  assert_near(value_of(run, "energy_Ey"), energy, 0);
  assert_int_equal(ttdg_advance(run, 0.055), TTDG_OK);
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);
  assert_string_equal(summary_text(folder, "status"), "stopped");
  assert_near(summary_number(folder, "steps"), 6, 0);
}

static void runs_on_parts_of_a_communicator_agree_with_one_on_all_of_it(void **state) {
  (void)state;
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(world.comm, world.rank % 2, 0, &comm);
  Team teams[] = {world, team_of(comm)};
  TtdgRun *runs[2] = {NULL};
  for (int i = 0; i < 2; i++)
    assert_int_equal(create(&teams[i], shared_path(&teams[i]), "", &runs[i]), TTDG_OK);
  for (int i = 0; i < 2; i++) assert_int_equal(ttdg_advance(runs[i], INFINITY), TTDG_OK);
  assert_true(ttdg_finished(runs[1]));
  assert_near(value_of(runs[0], "energy_Ey"), value_of(runs[1], "energy_Ey"), 1e-14);
  for (int i = 0; i < 2; i++) assert_int_equal(ttdg_destroy(&runs[i]), TTDG_OK);
  MPI_Comm_free(&comm);
}

static int threads_after_start(void) {
  ttdg_finalize();
  openblas_set_num_threads(2);
  ttdg_initialize();
  return openblas_get_num_threads();
}

static void blas_gets_one_thread_unless_the_user_asks_otherwise(void **state) {
  (void)state;
  if (!openblas_get_parallel()) skip();
  unsetenv("OMP_NUM_THREADS");
  setenv("OPENBLAS_NUM_THREADS", "2", 1);
  assert_int_equal(threads_after_start(), 2);
  unsetenv("OPENBLAS_NUM_THREADS");
  assert_int_equal(threads_after_start(), 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_run_can_be_watched_stopped_and_continued),
      cmocka_unit_test(runs_on_parts_of_a_communicator_agree_with_one_on_all_of_it),
      cmocka_unit_test(blas_gets_one_thread_unless_the_user_asks_otherwise),
  };
  return RUN_TESTS(tests);
}
