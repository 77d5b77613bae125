#include "matrix/scalapack.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

/* ScaLAPACK ships no header. Fortran takes the lengths of strings as hidden last arguments. */
#define MATRIX double *, const int *, const int *, const int *
void pdlacpy_(const char *part, const int *rows, const int *columns, MATRIX, MATRIX, size_t);
void pdgeqrf_(const int *rows, const int *columns, MATRIX, double *tau, double *work, const int *length,
              int *info);
void pdormqr_(const char *side, const char *transpose, const int *rows, const int *columns,
              const int *reflectors, MATRIX, const double *tau, MATRIX, double *work, const int *length,
              int *info, size_t, size_t);
void pdgesvd_(const char *want_u, const char *want_vt, const int *rows, const int *columns, MATRIX,
              double *sigma, MATRIX, MATRIX, double *work, const int *length, int *info, size_t, size_t);

static const int one = 1;
#define WHOLE(matrix) (matrix).values, &one, &one, (matrix).descriptor

/* Each routine is called twice: with a length of -1 it only says how much workspace it needs. */
typedef struct {
  double *values;
  int length;
} Workspace;

static Workspace workspace_query(void) {
  return (Workspace){NEW(double, 1), -1};
}

/* After the query, makes the room; after the real call, releases it and returns 0. */
static int workspace_again(Workspace *work) {
  const double needed = work->values[0];
  free(work->values);
  if (work->length != -1) return 0;
  if (needed < 0 || needed >= INT_MAX)
    status_abort("ScaLAPACK cannot count its workspace: use more processes");
  *work = (Workspace){NEW(double, (size_t)needed + 1), (int)needed + 1};
  return 1;
}

/* LAPACK's iterations need not end on numbers that are not finite. */
static Status check(const Cyclic *a) {
  const size_t count = (size_t)a->own[ROWS] * a->own[COLUMNS];
  if (count > INT_MAX)
    return status_error(STATUS_FAILED, "%zu values a process are too many for ScaLAPACK: use more processes",
                        count);
  for (size_t i = 0; i < count; i++)
    if (!isfinite(a->values[i])) return status_error(STATUS_FAILED, "an SVD met a value that is not finite");
  return STATUS_OK;
}

Status tall_svd_create(Cyclic a, TallSvd *svd) {
  const Team *team = a.grid->team;
  const int m = a.size[ROWS], n = a.size[COLUMNS];
  *svd =
      (TallSvd){a, NEW(double, n), cyclic_create(a.grid, n, n), cyclic_create(a.grid, n, n), NEW(double, n)};
  TRY(team_agree(team, check(&a)));

  int info = 0;
  Workspace work = workspace_query();
  do pdgeqrf_(&m, &n, WHOLE(a), svd->tau, work.values, &work.length, &info);
  while (workspace_again(&work));
  status_require_zero(info, "pdgeqrf");

  Cyclic r = cyclic_create(a.grid, n, n);
  pdlacpy_("U", &n, &n, WHOLE(a), WHOLE(r), 1);
  work = workspace_query();
  do
    pdgesvd_("V", "V", &n, &n, WHOLE(r), svd->sigma, WHOLE(svd->u), WHOLE(svd->vt), work.values, &work.length,
             &info, 1, 1);
  while (workspace_again(&work));
  cyclic_destroy(&r);

  /* A process that is dealt no vector finds the values by another algorithm, and so with other round-off.
   * ScaLAPACK reports that as n + 1, though all is well. */
  if (n < team->size && info == n + 1) info = 0;
  team_broadcast(team, 0, svd->sigma, n * sizeof(double));
  const Status status =
      info ? status_error(STATUS_FAILED, "ScaLAPACK's SVD of order %d failed with code %d", n, info)
           : STATUS_OK;
  return team_agree(team, status);
}

void tall_svd_destroy(TallSvd *svd) {
  cyclic_destroy(&svd->q);
  cyclic_destroy(&svd->u);
  cyclic_destroy(&svd->vt);
  free(svd->tau);
  free(svd->sigma);
  *svd = (TallSvd){0};
}

Cyclic tall_svd_left(const TallSvd *svd, int columns) {
  const int m = svd->q.size[ROWS], n = svd->q.size[COLUMNS];
  Cyclic left = cyclic_create(svd->q.grid, m, columns);
  pdlacpy_("A", &n, &columns, WHOLE(svd->u), WHOLE(left), 1);
  int info = 0;
  Workspace work = workspace_query();
  do
    pdormqr_("L", "N", &m, &columns, &n, WHOLE(svd->q), svd->tau, WHOLE(left), work.values, &work.length,
             &info, 1, 1);
  while (workspace_again(&work));
  status_require_zero(info, "pdormqr");
  return left;
}
