/* Applying stencils along an axis of a mesh.
 *
 * A DG derivative sees a neighbour only through its value on the face between them: the block `next` is a
 * column, the lift, times a row, the trace. That saves both arithmetic and messages. */
#include "dg/mesh.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/simd.h"

enum { MAX_CELL_NODES = MAX_NODES * MAX_NODES * MAX_NODES };

/* What some stencils take from the neighbour on one side. */
typedef struct {
  bool takes_face; /* or else nothing */
  int pivot;       /* the node at which the trace is 1, so that this column of `next` is the lift */
  double trace[MAX_NODES];
} Coupling;

static Coupling coupling_of(const Stencil *stencils, int count, Side side) {
  const int n = stencils->count;
  Coupling coupling = {0};
  const double *row = NULL;
  double largest = 0;
  for (int s = 0; s < count; s++)
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++)
        if (!(fabs(stencils[s].next[side][i][j]) <= largest)) {
          row = stencils[s].next[side][i];
          largest = fabs(row[j]);
          coupling.pivot = j;
        }
  if (!row) return coupling;
  coupling.takes_face = true;
  for (int j = 0; j < n; j++) coupling.trace[j] = row[j] / row[coupling.pivot];
  return coupling;
}

/* One or two stencils, as [stencil][column][row]. */
typedef struct {
  double own[2][MAX_NODES][MAX_NODES], lift[2][2][MAX_NODES]; /* the lift is [stencil][Side][row] */
  double trace[2][MAX_NODES];                                 /* [Side] */
} FaceForm;

static FaceForm face_form(const Stencil *stencils, int count, const Coupling coupling[2]) {
  FaceForm form = {0};
  for (int side = BELOW; side <= ABOVE; side++)
    memcpy(form.trace[side], coupling[side].trace, sizeof form.trace[side]);
  for (int s = 0; s < count; s++)
    for (int i = 0; i < stencils->count; i++) {
      for (int j = 0; j < stencils->count; j++) form.own[s][j][i] = stencils[s].own[i][j];
      for (int side = BELOW; side <= ABOVE; side++)
        form.lift[s][side][i] = stencils[s].next[side][i][coupling[side].pivot];
    }
  return form;
}

KERNEL double face_value(size_t n, size_t stride, const double *trace, const double *line) {
  double face = trace[0] * line[0];
  for (size_t j = 1; j < n; j++) face += trace[j] * line[j * stride];
  return face;
}

/* `length` values that are lines of n nodes, `stride` apart. */
KERNEL void apply_lines(size_t n, size_t stride, bool pair, const FaceForm *restrict form, size_t length,
                        const double *restrict below, const double *restrict own,
                        const double *restrict above, double *restrict first, double *restrict second) {
  for (size_t plane = 0; plane < length / (n * stride); plane++)
    for (size_t k = 0; k < stride; k++) {
      const size_t line = plane * n * stride + k;
      const double lower = face_value(n, stride, form->trace[BELOW], below + line);
      const double upper = face_value(n, stride, form->trace[ABOVE], above + line);
#pragma GCC unroll 2
      for (int s = 0; s <= pair; s++)
#pragma GCC unroll 5
        for (size_t i = 0; i < n; i++) {
          double sum = form->own[s][0][i] * own[line];
          for (size_t j = 1; j < n; j++) sum += form->own[s][j][i] * own[line + j * stride];
          sum += form->lift[s][BELOW][i] * lower;
          (s ? second : first)[line + i * stride] = sum + form->lift[s][ABOVE][i] * upper;
        }
    }
}

/* One call of mesh_apply. */
typedef struct {
  const Mesh *mesh;
  int axis, columns;
  Coupling coupling[2];
  const double *in;
  const double *ghosts[2]; /* [Side][column][ghost][node] */
} Application;

static inline const double *next_cell(const Application *job, Side side, int column, int cell) {
  static const double nothing[MAX_CELL_NODES];
  const Mesh *mesh = job->mesh;
  const int next = mesh->neighbour[job->axis][side][cell];
  if (next == NO_CELL) return nothing;
  if (next < mesh->own.count) return job->in + (size_t)column * mesh->points + (size_t)next * mesh->nodes;
  const size_t ghost = (size_t)column * mesh->halo[job->axis][side].incoming.count + (next - mesh->own.count);
  return job->ghosts[side] + ghost * mesh->nodes;
}

/* One or two stencils, on only the stretches that do or do not need ghosts. */
KERNEL void apply_stretches(size_t n, size_t stride, bool pair, FaceForm form, const Application *job,
                            bool with_ghosts, double *const *out) {
  const Mesh *mesh = job->mesh;
  const Stretch *stretches = mesh->stretch[job->axis];
  for (int c = 0; c < job->columns; c++)
    for (const Stretch *stretch = stretches; stretch < stretches + mesh->stretches[job->axis]; stretch++) {
      if (stretch->needs_ghosts != with_ghosts) continue;
      const int cell = stretch->cells.first;
      const size_t at = (size_t)c * mesh->points + (size_t)cell * mesh->nodes;
      const size_t length = (size_t)stretch->cells.count * mesh->nodes;
      const double *below = next_cell(job, BELOW, c, cell), *above = next_cell(job, ABOVE, c, cell);
      apply_lines(n, stride, pair, &form, length, below, job->in + at, above, out[0] + at,
                  pair ? out[1] + at : NULL);
    }
}

/* The sizes become constants, so that the loops over nodes unroll and those over lines use vectors. */
static void apply_by_faces(const Application *job, const Stencil *stencils, bool pair, bool with_ghosts,
                           double *const *out) {
  const FaceForm form = face_form(stencils, 1 + pair, job->coupling);
  const int n = stencils->count, stride = job->mesh->node_stride[job->axis];
#define APPLY_IF(N, STRIDE)                                                                                  \
  if (n == (N) && stride == (STRIDE)) {                                                                      \
    if (pair) apply_stretches(N, STRIDE, true, form, job, with_ghosts, out);                                 \
    if (!pair) apply_stretches(N, STRIDE, false, form, job, with_ghosts, out);                               \
  }
#define APPLY_ALONG_ANY_AXIS(N) APPLY_IF(N, 1) APPLY_IF(N, N) APPLY_IF(N, (N) * (N))
  APPLY_IF(1, 1)
  APPLY_ALONG_ANY_AXIS(2)
  APPLY_ALONG_ANY_AXIS(3)
  APPLY_ALONG_ANY_AXIS(4)
  APPLY_ALONG_ANY_AXIS(5)
#undef APPLY_ALONG_ANY_AXIS
#undef APPLY_IF
}

static void apply_all(const Application *job, const Stencil *stencils, int count, bool with_ghosts,
                      double *const *out) {
  for (int s = 0; s < count; s += 2) apply_by_faces(job, stencils + s, s + 1 < count, with_ghosts, out + s);
}

/* Starts the exchange on one side, and returns where its values will arrive, as [ghost][column][value]. */
static const double *send_faces(const Application *job, Side side) {
  const Mesh *mesh = job->mesh;
  const Halo *halo = &mesh->halo[job->axis][side];
  const Coupling *coupling = &job->coupling[side];
  if (!coupling->takes_face) return NULL;
  const size_t n = mesh->gauss.count, stride = mesh->node_stride[job->axis], nodes = mesh->nodes;
  const size_t block = nodes / n * job->columns;
  double *packed = SCRATCH(double, block * halo->outgoing.count), *next = packed;
  double *arrived = SCRATCH(double, block * halo->incoming.count);
  for (int i = 0; i < halo->outgoing.count; i++)
    for (size_t c = 0; c < (size_t)job->columns; c++) {
      const double *cell = job->in + c * mesh->points + halo->outgoing.cell[i] * nodes;
      for (size_t plane = 0; plane < nodes; plane += n * stride)
        for (size_t k = 0; k < stride; k++)
          *next++ = face_value(n, stride, coupling->trace, cell + plane + k);
    }
  halo_begin(halo, packed, arrived, block);
  return arrived;
}

/* A face becomes a cell with that value at the pivot and zeros elsewhere, which has the same trace. */
static const double *receive_ghosts(const Application *job, Side side, const double *arrived) {
  const Mesh *mesh = job->mesh;
  const Halo *halo = &mesh->halo[job->axis][side];
  const Coupling *coupling = &job->coupling[side];
  const size_t n = mesh->gauss.count, stride = mesh->node_stride[job->axis], nodes = mesh->nodes;
  const size_t count = halo->incoming.count, bytes = count * job->columns * nodes * sizeof(double);
  double *ghosts = memset(scratch_new(bytes, 1), 0, bytes);
  halo_end(halo);
  for (size_t i = 0; arrived && i < count; i++)
    for (size_t c = 0; c < (size_t)job->columns; c++) {
      double *cell = ghosts + (c * count + i) * nodes;
      for (size_t plane = coupling->pivot * stride; plane < nodes; plane += n * stride)
        for (size_t k = 0; k < stride; k++) cell[plane + k] = *arrived++;
    }
  return ghosts;
}

void mesh_apply(const Mesh *mesh, int axis, const Stencil *stencils, int count, const double *in, int columns,
                double *const *out) {
  SCRATCH_SCOPE;
  Application job = {.mesh = mesh,
                     .axis = axis,
                     .columns = columns,
                     .coupling = {coupling_of(stencils, count, BELOW), coupling_of(stencils, count, ABOVE)},
                     .in = in};
  if (mesh->team->size == 1) {
    apply_all(&job, stencils, count, false, out);
    return;
  }
  const double *arrived[2];
  for (int side = BELOW; side <= ABOVE; side++) arrived[side] = send_faces(&job, (Side)side);
  apply_all(&job, stencils, count, false, out);
  for (int side = BELOW; side <= ABOVE; side++)
    job.ghosts[side] = receive_ghosts(&job, (Side)side, arrived[side]);
  apply_all(&job, stencils, count, true, out);
}
