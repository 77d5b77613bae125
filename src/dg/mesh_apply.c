/* Applying stencils along an axis of a mesh. */
#include "dg/mesh.h"

#include <string.h>

#include "base/memory.h"

enum { MAX_CELL_NODES = MAX_NODES * MAX_NODES * MAX_NODES };

/* One column of the input, with the ghosts of both sides; a ghost lies `ghost_stride` after the last. */
typedef struct {
  const double *own, *ghosts[2];
  size_t ghost_stride;
} Column;

static inline const double *next_cell(const Mesh *mesh, const Halo *halo, const Column *column, Side side,
                                      int cell) {
  static const double nothing[MAX_CELL_NODES];
  int next = halo[side].neighbour[cell];
  if (next == NO_CELL) return nothing;
  if (next < mesh->own.count) return column->own + (size_t)next * mesh->nodes;
  return column->ghosts[side] + (next - mesh->own.count) * column->ghost_stride;
}

/* One line of n nodes, `stride` apart. */
static inline void apply_line(int n, size_t stride, const Stencil *restrict stencil,
                              const double *restrict below, const double *restrict own,
                              const double *restrict above, double *restrict out) {
  for (int i = 0; i < n; i++) {
    double sum = 0;
    for (int j = 0; j < n; j++)
      sum += stencil->own[i][j] * own[j * stride] + stencil->next[BELOW][i][j] * below[j * stride] +
             stencil->next[ABOVE][i][j] * above[j * stride];
    out[i * stride] = sum;
  }
}

/* Inlined with n a constant, so that the loops over nodes unroll. */
static inline __attribute__((always_inline)) void apply_column(int n, const Mesh *mesh, int axis,
                                                               const Stencil *restrict stencil,
                                                               const Column *column, double *restrict out) {
  const Halo *halo = mesh->halo[axis];
  const size_t nodes = mesh->nodes, stride = mesh->node_stride[axis], cells = mesh->own.count;
  /* On a single axis, all cells but the two at the ends have their neighbours beside them in memory. */
  const size_t inner = mesh->dimensions == 1 && cells > 2 ? cells - 2 : 0;
  const double *restrict in = column->own;
  for (size_t cell = 1; cell <= inner; cell++)
    apply_line(n, 1, stencil, in + (cell - 1) * n, in + cell * n, in + (cell + 1) * n, out + cell * n);

  for (size_t cell = 0; cell < cells; cell += cell ? 1 : 1 + inner) {
    const double *below = next_cell(mesh, halo, column, BELOW, (int)cell);
    const double *above = next_cell(mesh, halo, column, ABOVE, (int)cell);
    for (size_t plane = 0; plane < nodes; plane += n * stride)
      for (size_t at = plane; at < plane + stride; at++)
        apply_line(n, stride, stencil, below + at, in + cell * nodes + at, above + at,
                   out + cell * nodes + at);
  }
}

static void apply(const Mesh *mesh, int axis, const Stencil *stencil, const Column *column, double *out) {
  switch (stencil->count) {
  case 1:
    apply_column(1, mesh, axis, stencil, column, out);
    break;
  case 2:
    apply_column(2, mesh, axis, stencil, column, out);
    break;
  case 3:
    apply_column(3, mesh, axis, stencil, column, out);
    break;
  case 4:
    apply_column(4, mesh, axis, stencil, column, out);
    break;
  default:
    apply_column(MAX_NODES, mesh, axis, stencil, column, out);
  }
}

void mesh_apply(const Mesh *mesh, int axis, const Stencil *stencils, int count, const double *in, int columns,
                double *const *out) {
  SCRATCH_SCOPE;
  const size_t nodes = mesh->nodes, points = mesh->points, block = nodes * columns;
  double *ghosts[2];
  for (int side = BELOW; side <= ABOVE; side++) {
    const Halo *halo = &mesh->halo[axis][side];
    double *packed = SCRATCH(double, halo->sends *block);
    ghosts[side] = SCRATCH(double, halo->ghosts *block);
    for (int i = 0; i < halo->sends; i++)
      for (int c = 0; c < columns; c++)
        memcpy(packed + i * block + c * nodes, in + c * points + halo->send_cell[i] * nodes,
               nodes * sizeof *in);
    halo_begin(halo, packed, ghosts[side], block);
  }
  halo_end(&mesh->halo[axis][BELOW]);
  halo_end(&mesh->halo[axis][ABOVE]);

  for (int c = 0; c < columns; c++) {
    Column column = {in + c * points, {ghosts[BELOW] + c * nodes, ghosts[ABOVE] + c * nodes}, block};
    for (int s = 0; s < count; s++) apply(mesh, axis, &stencils[s], &column, out[s] + c * points);
  }
}
