#include "tt/tsqr.h"

#include <math.h>

#include "base/memory.h"

/* In the tree, a process's parent has its rank less the lowest set bit, and its children are at each
 * distance 1, 2, 4 ... below that bit. */
static int parent_of(const Team *team) {
  return team->rank & (team->rank - 1);
}

static bool has_child(const Team *team, int distance) {
  return (team->rank & (2 * distance - 1)) == 0 && team->rank + distance < team->size;
}

Tsqr tsqr_factor(const Team *team, Matrix a, double all_rows) {
  int n = a.columns;
  Tsqr qr = {.team = team, .levels = 1, .level = SCRATCH(Qr, TSQR_MAX_LEVELS)};
  qr.level[0] = qr_factor(a);
  Matrix r = qr.level[0].r;
  for (int distance = 1; has_child(team, distance); distance *= 2) {
    double *received = SCRATCH(double, (size_t)n *n);
    int rows = (int)(team_receive(team, team->rank + distance, received, (size_t)n * n) / n);
    Matrix stack = matrix_new(r.rows + rows, n);
    matrix_copy(r, matrix_rows(stack, 0, r.rows));
    matrix_copy(matrix_view(received, rows, n), matrix_rows(stack, r.rows, rows));
    qr.level[qr.levels] = qr_factor(stack);
    r = qr.level[qr.levels++].r;
  }
  if (team->rank > 0) team_send(team, parent_of(team), r.data, matrix_size(r));

  qr.r = team->rank == 0 ? r : matrix_new((int)fmin(all_rows, n), n);
  team_broadcast(team, 0, qr.r.data, matrix_size(qr.r) * sizeof(double));
  return qr;
}

void tsqr_apply(const Tsqr *qr, Matrix c, Matrix out) {
  SCRATCH_SCOPE;
  const Team *team = qr->team;
  if (team->rank > 0) {
    c = matrix_new(qr->level[qr->levels - 1].r.rows, c.columns);
    team_receive(team, parent_of(team), c.data, matrix_size(c));
  }
  for (int level = qr->levels - 1; level > 0; level--) {
    Matrix stack = matrix_new(qr->level[level].rows, c.columns);
    qr_apply(&qr->level[level], c, stack);
    c = matrix_rows(stack, 0, qr->level[level - 1].r.rows);
    Matrix theirs = matrix_clone(matrix_rows(stack, c.rows, stack.rows - c.rows));
    team_send(team, team->rank + (1 << (level - 1)), theirs.data, matrix_size(theirs));
  }
  qr_apply(&qr->level[0], c, out);
}
