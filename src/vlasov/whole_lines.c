#include "vlasov/whole_lines.h"

#include "base/memory.h"
#include "matrix/matrix.h"

enum { LINES_TAG = 200 }; /* above those of the halos */

static void trade(const LineSharers *sharers, int width, bool gather, Matrix parts, Matrix whole) {
  SCRATCH_SCOPE;
  const Team *team = sharers->team;
  Pending pending = {0};
  Matrix *packed = SCRATCH(Matrix, sharers->count); /* each sharer's rows of this process's lines */
  for (int s = 0; s < sharers->count; s++) {
    const Range lines = partition_share(parts.columns / width, sharers->count, s);
    const Matrix theirs = matrix_columns(parts, lines.first * width, lines.count * width);
    packed[s] = s == sharers->me ? theirs : matrix_new(sharers->rows[s].count, whole.columns);
    if (!gather) matrix_copy(matrix_rows(whole, sharers->rows[s].first, packed[s].rows), packed[s]);
    if (s == sharers->me) continue;
    const Matrix in = gather ? packed[s] : theirs, out = gather ? theirs : packed[s];
    if (matrix_size(in))
      team_start_receive(team, sharers->process[s], LINES_TAG, in.data, matrix_size(in), &pending);
    if (matrix_size(out))
      team_start_send(team, sharers->process[s], LINES_TAG, out.data, matrix_size(out), &pending);
  }
  team_wait(&pending);
  for (int s = 0; gather && s < sharers->count; s++)
    matrix_copy(packed[s], matrix_rows(whole, sharers->rows[s].first, packed[s].rows));
}

void whole_lines_gather(const LineSharers *sharers, int width, Matrix parts, Matrix whole) {
  trade(sharers, width, true, parts, whole);
}

void whole_lines_scatter(const LineSharers *sharers, int width, Matrix whole, Matrix parts) {
  trade(sharers, width, false, parts, whole);
}
