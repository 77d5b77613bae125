/* The L2 projection of a DG function onto other cells of another degree. It keeps the integral over all that
 * the two boxes share, and it is exact where the new cells and degree can hold the function. What lies
 * outside the new box is dropped, and what lies outside the old one is zero. */
#pragma once

#include "dg/mesh.h"

/* Node values as they are, or times the square root of their quadrature weight, as distributions hold them.
 */
typedef enum { VALUES_PLAIN, VALUES_SCALED } Scaling;

/* Along one axis. */
typedef struct {
  int from_cells, from_nodes, to_cells, to_nodes;
  bool is_identity;
  Range *sources; /* [new cell]: the old cells that it overlaps */
  Range *targets; /* [old cell]: the new cells that it overlaps */
  size_t *first;  /* [new cell]: the number of its first block */
  double *blocks; /* for each overlap: [new node][old node] */
} AxisProjection;

/* It lives in scratch. */
AxisProjection axis_projection(const Axis *from, int from_degree, const Axis *to, int to_degree,
                               Scaling scaling);

/* The old cells that a range of new ones overlaps, which must not be empty. */
Range axis_projection_sources(const AxisProjection *projection, Range targets);

/* From in[outer][old point][inner] to out[outer][new point][inner], with the points of a range of new cells
 * and of its sources. */
void axis_projection_apply(const AxisProjection *projection, Range targets, size_t outer, size_t inner,
                           const double *in, double *out);

/* The old cells that a process brings to mesh_project: an even share, in C order. */
Range mesh_projection_share(const Team *team, const Axis from[], int dimensions);

/* From in[old cell of the share][node][width] to out[own point of `to`][width]. `from` has an axis for each
 * of the mesh's. A process receives only the cells that overlap its own, and one at a time. The result does
 * not depend on the number of processes. Collective. */
void mesh_project(const Axis from[], int from_degree, const Mesh *to, Scaling scaling, size_t width,
                  const double *in, double *out);
