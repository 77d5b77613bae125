#include "tt/core.h"

#include <limits.h>
#include <string.h>

#include "base/memory.h"
#include "base/status.h"

/* With fewer indices than this, one product on a mirrored copy beats a product for each slice. */
enum { SHORT_FIBRE = 8 };

Core core_new(int left, int count, int right) {
  if ((double)count * (left > right ? left : right) > INT_MAX)
    status_abort("a core of ranks %d and %d is too large for one process: use more processes", left, right);
  return (Core){SCRATCH(double, (size_t)left *count *right), left, count, right};
}

void core_mirror(Core core, Core out) {
  for (int a = 0; a < core.left; a++)
    for (int b = 0; b < core.right; b++)
      memcpy(core_fibre(out, b, a), core_fibre(core, a, b), core.count * sizeof(double));
}

Core core_mirrored(Core core) {
  Core out = core_new(core.right, core.count, core.left);
  core_mirror(core, out);
  return out;
}

Core core_times(Core core, Matrix m) {
  Core out = core_new(core.left, core.count, m.columns);
  matrix_multiply(core_matrix(core), m, SET, core_matrix(out));
  return out;
}

void core_times_mirrored(Core core, Matrix m, Core out) {
  SCRATCH_SCOPE;
  if (core.count < SHORT_FIBRE)
    core_mirror(core_times(core, m), out);
  else
    for (int a = 0; a < core.left; a++)
      matrix_multiply(matrix_rows(core_matrix(core), a * core.count, core.count), m, SET, core_slice(out, a));
}

void core_multiply_left(Matrix m, Core core, Core out) {
  SCRATCH_SCOPE;
  if (core.count < SHORT_FIBRE)
    core_times_mirrored(core_mirrored(core), m, out);
  else
    for (int b = 0; b < core.right; b++) matrix_multiply(core_slice(core, b), m, SET, core_slice(out, b));
}

void core_overlap(Core x, Core y, Matrix out) {
  SCRATCH_SCOPE;
  if (x.count < SHORT_FIBRE)
    matrix_multiply_transposed(core_matrix(core_mirrored(x)), core_matrix(core_mirrored(y)), SET, out);
  else
    for (int b = 0; b < x.right; b++)
      matrix_multiply_transposed(core_slice(x, b), core_slice(y, b), b ? ADD : SET, out);
}
