/* Applying stencils along an axis of a mesh. */
#include "dg/mesh.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"

enum { MAX_CELL_NODES = MAX_NODES * MAX_NODES * MAX_NODES };

/* One column of the input, with the ghosts of both sides; a ghost lies `ghost_stride` after the last. */
typedef struct {
  const double *own, *ghosts[2];
  size_t ghost_stride;
} GhostedColumn;

static inline const double *next_cell(const Mesh *mesh, const Halo *halo, const GhostedColumn *column,
                                      Side side, int cell) {
  static const double nothing[MAX_CELL_NODES];
  int next = halo[side].neighbour[cell];
  if (next == NO_CELL) return nothing;
  if (next < mesh->own.count) return column->own + (size_t)next * mesh->nodes;
  return column->ghosts[side] + (next - mesh->own.count) * column->ghost_stride;
}

/* One cell, whose `nodes` values lie `stride` apart along the axis, n to a line. */
KERNEL void apply_cell(size_t n, size_t stride, size_t nodes, const Stencil *restrict stencil,
                       const double *restrict below, const double *restrict own, const double *restrict above,
                       double *restrict out) {
  for (size_t plane = 0; plane < nodes; plane += n * stride)
    for (size_t i = 0; i < n; i++)
      for (size_t line = plane; line < plane + stride; line++) {
        double sum = 0;
        for (size_t j = 0, at = line; j < n; j++, at += stride)
          sum += stencil->own[i][j] * own[at] + stencil->next[BELOW][i][j] * below[at] +
                 stencil->next[ABOVE][i][j] * above[at];
        out[line + i * stride] = sum;
      }
}

KERNEL void apply_column(size_t n, size_t stride, size_t nodes, const Mesh *mesh, int axis,
                         const Stencil *restrict stencil, const GhostedColumn *column, double *restrict out) {
  const Halo *halo = mesh->halo[axis];
  const double *restrict in = column->own;
  /* On a single axis, all cells but the two at the ends have their neighbours beside them in memory. */
  const size_t cells = mesh->own.count, inner = mesh->dimensions == 1 && cells > 2 ? cells - 2 : 0;
  for (size_t cell = 1; cell <= inner; cell++)
    apply_cell(n, 1, n, stencil, in + (cell - 1) * n, in + cell * n, in + (cell + 1) * n, out + cell * n);
  const size_t after_inner = 1 + inner;
  for (size_t cell = 0; cell < cells; cell = cell == 0 ? after_inner : cell + 1) {
    apply_cell(n, stride, nodes, stencil, next_cell(mesh, halo, column, BELOW, (int)cell), in + cell * nodes,
               next_cell(mesh, halo, column, ABOVE, (int)cell), out + cell * nodes);
  }
}

/* The sizes become constants: all of them at degree 1, where the loops are shortest. */
static void apply(const Mesh *mesh, int axis, const Stencil *stencil, const GhostedColumn *column,
                  double *out) {
  int n = stencil->count, stride = mesh->node_stride[axis], nodes = mesh->nodes;
#define APPLY_IF(N, STRIDE, NODES)                                                                           \
  if (n == (N) && stride == (STRIDE) && nodes == (NODES)) {                                                  \
    apply_column(N, STRIDE, NODES, mesh, axis, stencil, column, out);                                        \
    return;                                                                                                  \
  }
  APPLY_IF(1, 1, 1)
  APPLY_IF(2, 1, 2)
  APPLY_IF(2, 1, 4)
  APPLY_IF(2, 2, 4)
  APPLY_IF(2, 1, 8)
  APPLY_IF(2, 2, 8)
  APPLY_IF(2, 4, 8)
#undef APPLY_IF
  if (n == 3) apply_column(3, stride, nodes, mesh, axis, stencil, column, out);
  if (n == 4) apply_column(4, stride, nodes, mesh, axis, stencil, column, out);
  if (n == 5) apply_column(5, stride, nodes, mesh, axis, stencil, column, out);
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
    GhostedColumn column = {in + c * points, {ghosts[BELOW] + c * nodes, ghosts[ABOVE] + c * nodes}, block};
    for (int s = 0; s < count; s++) apply(mesh, axis, &stencils[s], &column, out[s] + c * points);
  }
}
