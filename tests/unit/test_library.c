/* The public interface, as a client uses it. */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>

#include "../support/client.h"

#ifndef WITHOUT_PETSC
#include <petscsys.h>
#endif

static double value_of(TtdgRun *run, const char *column) {
  double value = NAN;
  assert_int_equal(ttdg_value(run, column, &value), TTDG_OK);
  return value;
}

static void a_run_can_be_watched_stopped_and_continued(void **state) {
  (void)state;
  const char *folder = shared_path(&world);
  TtdgRun *run = NULL;
  assert_int_equal(client_create(&world, folder, "", &run), TTDG_OK);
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

  assert_int_equal(client_create(&world, folder, "", &run), TTDG_REFUSED);
  assert_null(run);
  assert_contains(ttdg_message(), "-restart");

  assert_int_equal(client_create(&world, folder, "-restart", &run), TTDG_OK);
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
    assert_int_equal(client_create(&teams[i], shared_path(&teams[i]), "", &runs[i]), TTDG_OK);
  for (int i = 0; i < 2; i++) assert_int_equal(ttdg_advance(runs[i], INFINITY), TTDG_OK);
  assert_true(ttdg_finished(runs[1]));
  assert_near(value_of(runs[0], "energy_Ey"), value_of(runs[1], "energy_Ey"), 1e-14);
  for (int i = 0; i < 2; i++) assert_int_equal(ttdg_destroy(&runs[i]), TTDG_OK);
  MPI_Comm_free(&comm);
}

#ifndef WITHOUT_PETSC
/* The caller's PETSc works, on all processes; then it is ended. */
static void expect_own_petsc(void) {
  int same = MPI_UNEQUAL;
  assert_true(PetscInitializeCalled);
  MPI_Comm_compare(PETSC_COMM_WORLD, MPI_COMM_WORLD, &same);
  assert_int_equal(same, MPI_IDENT);
  assert_int_equal(PetscFinalize(), 0);
}

static void a_caller_can_start_petsc_after_a_run(void **state) {
  (void)state;
  const char *log = shared_path(&world);
  assert_int_equal(client_run(shared_path(&world), text("-t_end 0.01 -log_view :%s", log)), TTDG_OK);
  if (world.rank == 0) assert_contains(file_read(log, NULL), "FullStage");
  assert_int_equal(PetscInitializeNoArguments(), 0);
  PetscBool inherited = PETSC_TRUE;
  assert_int_equal(PetscOptionsHasName(NULL, NULL, "-log_view", &inherited), 0);
  assert_false(inherited);
  expect_own_petsc();
}

static void a_caller_can_start_and_end_petsc_while_a_run_is_open(void **state) {
  (void)state;
  TtdgRun *run = NULL;
  assert_int_equal(client_create(&world, shared_path(&world), "", &run), TTDG_OK);
  assert_int_equal(PetscInitializeNoArguments(), 0);
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);

  assert_int_equal(client_create(&world, shared_path(&world), "-log_view", &run), TTDG_OK);
  assert_contains(client_warnings(), "PETSc runs already");
  expect_own_petsc();
  assert_int_equal(ttdg_advance(run, INFINITY), TTDG_OK);
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);
}

static void a_dry_run_that_is_open_leaves_petsc_to_the_next_run(void **state) {
  (void)state;
  TtdgRun *dry = NULL;
  assert_int_equal(client_create(&world, shared_path(&world), "-dry_run", &dry), TTDG_OK);
  assert_int_equal(client_run(shared_path(&world), "-t_end 0.01 -options_left"), TTDG_OK);
  assert_false(PetscInitializeCalled);
  assert_int_equal(ttdg_destroy(&dry), TTDG_OK);
}
#endif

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
#ifndef WITHOUT_PETSC
      cmocka_unit_test(a_caller_can_start_petsc_after_a_run),
      cmocka_unit_test(a_caller_can_start_and_end_petsc_while_a_run_is_open),
      cmocka_unit_test(a_dry_run_that_is_open_leaves_petsc_to_the_next_run),
#endif
      cmocka_unit_test(blas_gets_one_thread_unless_the_user_asks_otherwise),
  };
  return RUN_TESTS(tests);
}
