#include "harness.h"

#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>

Team world;

int harness_run(const char *name, const struct CMUnitTest *tests, size_t count) {
  MPI_Init(NULL, NULL);
  openblas_set_num_threads(1);
  world = team_of(MPI_COMM_WORLD);
  if (world.size > 1) setenv("CMOCKA_TEST_ABORT", "1", 1);
  if (world.rank > 0) { /* a failed assertion still prints, on standard error, as it aborts */
    cmocka_set_message_output(CM_OUTPUT_TAP);
    if (!freopen("/dev/null", "w", stdout)) return 1;
  }
  int failed = _cmocka_run_group_tests(name, tests, count, NULL, NULL);
  MPI_Finalize();
  return failed != 0;
}
