#include "tt/tsqr.h"

#include "base/memory.h"

/* In the tree, a process's parent has its rank less the lowest set bit, and its children are at each
 * distance 1, 2, 4 ... below that bit. */
static int parent_of(const Team *team) {
  return team->rank & (team->rank - 1);
}

static bool has_child(const Team *team, int distance) {
  return (team->rank & (2 * distance - 1)) == 0 && team->rank + distance < team->size;
}

/* A message up the tree is `summed`, and then R. */
Tsqr tsqr_factor(const Team *team, Matrix a, Matrix summed) {
  const int n = a.columns;
  const size_t header = matrix_size(summed), longest = header + (size_t)n * n;
  Tsqr qr = {.team = team, .levels = 1, .level = SCRATCH(Qr, TSQR_MAX_LEVELS)};
  qr.level[0] = qr_factor(a);
  qr.r = qr.level[0].r;
  if (team->size == 1) return qr;

  double *message = SCRATCH(double, longest);
  for (int distance = 1; has_child(team, distance); distance *= 2) {
    int rows = (int)((team_receive(team, team->rank + distance, message, longest) - header) / n);
    for (size_t i = 0; i < header; i++) summed.data[i] += message[i];
    Matrix stack = matrix_new(qr.r.rows + rows, n);
    matrix_copy(qr.r, matrix_rows(stack, 0, qr.r.rows));
    matrix_copy(matrix_view(message + header, rows, n), matrix_rows(stack, qr.r.rows, rows));
    qr.level[qr.levels] = qr_factor(stack);
    qr.r = qr.level[qr.levels++].r;
  }
  if (team->rank == 0) return qr;
  matrix_copy(summed, matrix_view(message, summed.rows, summed.columns));
  matrix_copy(qr.r, matrix_view(message + header, qr.r.rows, n));
  team_send(team, parent_of(team), message, header + matrix_size(qr.r));
  return qr;
}

/* A message down the tree is `summed`, and then the news above the amounts. Its length gives their columns.
 */
TsqrChoice tsqr_spread(const Tsqr *qr, TsqrChoice choice, int news_rows, Matrix summed) {
  const Team *team = qr->team;
  const size_t header = matrix_size(summed);
  if (team->rank > 0) {
    const int rows = news_rows + qr->r.rows;
    const size_t longest = header + (size_t)rows * qr->r.columns;
    double *message = SCRATCH(double, longest);
    size_t length = team_receive(team, parent_of(team), message, longest);
    Matrix both = matrix_view(message + header, rows, (int)((length - header) / rows));
    matrix_copy(matrix_view(message, summed.rows, summed.columns), summed);
    choice = (TsqrChoice){matrix_rows(both, news_rows, qr->r.rows), matrix_rows(both, 0, news_rows)};
  }
  for (int level = qr->levels - 1; level > 0; level--) {
    Matrix stack = matrix_new(qr->level[level].rows, choice.amounts.columns);
    qr_apply(&qr->level[level], choice.amounts, stack);
    choice.amounts = matrix_rows(stack, 0, qr->level[level - 1].r.rows);
    Matrix theirs = matrix_rows(stack, choice.amounts.rows, stack.rows - choice.amounts.rows);
    const int rows = news_rows + theirs.rows;
    double *message = SCRATCH(double, header + (size_t)rows * stack.columns);
    Matrix both = matrix_view(message + header, rows, stack.columns);
    matrix_copy(summed, matrix_view(message, summed.rows, summed.columns));
    matrix_copy(choice.news, matrix_rows(both, 0, news_rows));
    matrix_copy(theirs, matrix_rows(both, news_rows, theirs.rows));
    team_send(team, team->rank + (1 << (level - 1)), message, header + matrix_size(both));
  }
  return choice;
}

void tsqr_apply(const Tsqr *qr, TsqrChoice spread, Matrix out) {
  qr_apply(&qr->level[0], spread.amounts, out);
}
