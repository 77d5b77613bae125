/* The vectorised loops of the full grid. They run along rows: a row holds one node of every velocity cell. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dg/stencil.h"

/* Velocity cells first .. end - 1 of a row. Both ends are multiples of SPAN_UNIT, a cache line. */
enum { SPAN_UNIT = 8 };
typedef struct {
  ptrdiff_t first, end;
} Span;

/* The one-sided stencil for a flow upwards through a cell of width 1:
 *   out[i] = sum over j of own[i][j] f[j] + lift[i] (sum over j of trace[j] f_below[j]).
 * A flow downwards is its mirror image. */
typedef struct {
  int count;
  double own[MAX_NODES][MAX_NODES], lift[MAX_NODES], trace[MAX_NODES];
} Upwind;

Upwind upwind_create(const Gauss *gauss);

/* Which of the `count` nodes of a line is the j-th that a flow from `side` passes. */
static inline int node_from(Side side, int count, int j) {
  return side == BELOW ? j : count - 1 - j;
}

/* T = constant + slope[0] velocity[0][cell] + slope[1] velocity[1][cell]; along space, the middle term. */
typedef struct {
  double constant, slope[2];
  const double *velocity[2];
  bool split; /* each of the three terms is upwinded on its own */
  double lax; /* if positive, the dissipation speed, in place of |T| */
} LineSpeed;

/* A line's neighbour on one side: rows `stride` apart. */
typedef struct {
  const double *rows;
  ptrdiff_t stride;
  const int8_t
      *open; /* along velocity: -1 in the cells that have this neighbour, else 0. NULL along space. */
} Inlet;

/* The p + 1 rows, `stride` apart, whose nodes differ along one axis only. */
typedef struct {
  const double *rows;
  const double *base; /* what the result is added to; along velocity it must be `out` */
  double *out;
  ptrdiff_t stride;
  LineSpeed speed;
  Inlet inlet[2];      /* by Side */
  const double *ahead; /* rows that will be needed soon, to be fetched from memory meanwhile */
} Line;

/* out = base + the DG form of -T df/dz, where z counts cells along the line's axis. */
void line_advect(const Upwind *upwind, const Line *line, Span span);

/* All that a neighbour needs of a line that lies on `side` of it: one row that, repeated at every node, has
 * the line's value on the face between them. */
void line_face(const Upwind *upwind, const double *rows, ptrdiff_t stride, Side side, Span span,
               double *face);

/* out = (1 - blend) a + blend b, where `out` may be `a`. */
void row_blend(const double *a, const double *b, double blend, Span span, double *out);
double row_dot(const double *a, const double *b, Span span);

/* The tails of a Maxwellian pass through the denormal numbers, on which many processors are a hundred times
 * slower. Between these two calls, they count as zero. */
unsigned denormals_off(void);
void denormals_restore(unsigned saved);
