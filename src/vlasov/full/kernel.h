/* The vectorised loops of the full grid. They run along rows: a row holds one node of every velocity cell. A
 * line is the p + 1 rows whose nodes differ along one axis only. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dg/stencil.h"

/* Velocity cells first .. end - 1 of a row. Both ends are multiples of SPAN_UNIT, a cache line. */
enum { SPAN_UNIT = 8 };
typedef struct {
  ptrdiff_t first, end;
} Span;

/* `length` cells from `first`, or as many of them as lie in `whole`. */
static inline Span span_within(Span whole, ptrdiff_t first, ptrdiff_t length) {
  return (Span){first, first + length < whole.end ? first + length : whole.end};
}

/* The one-sided stencil for a flow upwards through a cell of width 1:
 *   out[i] = sum over j of own[i][j] f[j] + lift[i] (sum over j of trace[j] f_below[j]).
 * A flow downwards is its mirror image. */
typedef struct {
  int count;
  double own[MAX_NODES][MAX_NODES], lift[MAX_NODES], trace[MAX_NODES];
} Upwind;

Upwind upwind_create(const Gauss *gauss);
/* The stencil times a factor; the trace stays. */
Upwind upwind_times(Upwind upwind, double factor);

/* Which of the `count` nodes of a line is the j-th that a flow from `side` passes. */
static inline int node_from(Side side, int count, int j) {
  return side == BELOW ? j : count - 1 - j;
}

/* The first node of a line of nodes along an axis, in a cell whose nodes along it are `stride` apart. */
static inline int line_start(int line, int stride, int n) {
  return line / stride * stride * n + line % stride;
}

/* Several lines along one axis, as offsets from a row of each array. */
typedef struct {
  const double *rows;
  const double *base; /* what the result is added to; may be `out` */
  double *out;
  const double *ahead; /* rows that will be needed soon, to be fetched from memory meanwhile */
  ptrdiff_t stride;    /* between the rows of a line */
  int count;
  const ptrdiff_t *offset; /* [line] */
} Bundle;

/* The neighbours in space of a bundle's lines, on one side. */
typedef struct {
  const double *rows;
  bool is_face;    /* each line has one row (line_face); otherwise the rows lie as the bundle's */
  ptrdiff_t pitch; /* between the rows of a face */
} Inlet;

/* out = base + the DG form of -v df/dx, where v is the row `velocity`, times `inverse_gamma` unless that is
 * NULL. */
void bundle_stream(const Upwind *upwind, const Bundle *bundle, const Inlet inlet[2], const double *velocity,
                   const double *inverse_gamma, Span span);

/* The speed along a velocity axis at one point of space is T = electric + (magnetic[0] u_0 + magnetic[1] u_1)
 * / gamma, where u_0 and u_1 are the other two velocities. The flux at a face is (T + A)/2 times f below it,
 * plus (T - A)/2 times f above it. The dissipation speed A is `lax` if that is positive; else the sum of the
 * sizes of T's three terms, if `split`; and else |T|. */
typedef struct {
  double electric, magnetic[2];
  bool split;
  double lax;
} Pull;

/* A line along a velocity axis. */
typedef struct {
  const double *other[2]; /* the rows of u_0 and u_1 */
  double weight;          /* of its outflow */
} PushLine;

/* All the lines of a velocity cell along one axis. */
typedef struct {
  const PushLine *line;
  ptrdiff_t cell_stride;
  const int8_t *open[2];  /* [Side][cell]: -1 in the cells that have that neighbour in the row, else 0 */
  bool counts_outflow[2]; /* [Side] */
  const double
      *inverse_gamma; /* rows that lie as the bundle's; or NULL. With it, a pull is split or has `lax`. */
} PushLines;

/* out += the DG form of -d(T f)/dv, with nothing flowing in at the ends of the rows. Returns the weighted sum
 * of what flows out there. */
double bundle_push(const Upwind *upwind, const Bundle *bundle, const PushLines *lines, Pull pull, Span span);

/* The cells of a row that have one index along an axis: `count` runs, `period` apart. */
typedef struct {
  ptrdiff_t first, run, period, count;
} LayerRuns;

/* The size of the flux that comes from one side and leaves at the other, for each cell of a layer of one
 * line. It may read and write up to SPAN_UNIT values past their ends. */
void line_outflow(const Upwind *upwind, const double *rows, ptrdiff_t stride, const PushLine *line,
                  const double *inverse_gamma, Pull pull, Side from, LayerRuns layer, double *flux);

/* All that a neighbour needs of a line that lies on `side` of it: one row that, repeated at every node, has
 * the line's value on the face between them. */
void line_face(const Upwind *upwind, const double *rows, ptrdiff_t stride, Side side, Span span,
               double *face);

/* The rows that weight one node's f in the integrals of v f. */
typedef struct {
  const double *velocity[3];
  double weight;
} FlowRows;

/* sum[a] = the sum over `count` rows, `pitch` apart, and over a span, of weight velocity[a] f, for a < axes.
 * Unless `inverse_gamma` is NULL, f is multiplied by its rows first. */
void rows_flow(const double *rows, const double *inverse_gamma, ptrdiff_t pitch, int count,
               const FlowRows *factor, int axes, Span span, double sum[3]);

/* out = (1 - blend) a + blend b, where `out` may be `a`. */
void row_blend(const double *a, const double *b, double blend, Span span, double *out);
/* out += factor a */
void row_add_multiple(const double *a, double factor, Span span, double *out);
double row_dot(const double *a, const double *b, Span span);

/* The tails of a Maxwellian pass through the denormal numbers, on which many processors are a hundred times
 * slower. Between these two calls, they count as zero. */
unsigned denormals_off(void);
void denormals_restore(unsigned saved);
