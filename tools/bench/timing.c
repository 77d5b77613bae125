#include "timing.h"

#include <cblas.h>
#include <limits.h>
#include <stdlib.h>

#include "base/status.h"

Team bench_start(void) {
  MPI_Init(NULL, NULL);
  openblas_set_num_threads(1);
  return team_of(MPI_COMM_WORLD);
}

int bench_argument(const char *text, int least) {
  char *end = NULL;
  long value = strtol(text, &end, 10);
  if (end == text || *end || value < least || value > INT_MAX)
    status_abort("'%s' is not a whole number of at least %d", text, least);
  return (int)value;
}

double bench_clock(const Team *team) {
  MPI_Barrier(team->comm);
  return MPI_Wtime();
}

static int ascending(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

double bench_median(double *seconds, int count) {
  qsort(seconds, count, sizeof *seconds, ascending);
  return seconds[count / 2];
}
