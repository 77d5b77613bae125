/* A product of axes, split over the processes by whole cells: all of space, or one velocity axis. Nothing
 * lies beyond an end that is not periodic.
 *
 * Cells are numbered in C order, the last axis fastest, and so are the nodes of a cell. A point is
 * cell * nodes + node, so each process owns one contiguous range of points. */
#pragma once

#include "dg/function.h"
#include "dg/halo.h"
#include "dg/stencil.h"

typedef struct {
  const Team *team;
  int dimensions;
  Axis axis[3];
  Gauss gauss;
  int cells;           /* over all processes */
  int nodes;           /* in one cell */
  int node_stride[3];  /* what one step along an axis adds to a node's number */
  Range own;           /* this process's cells */
  int points;          /* this process's points */
  double *position[3]; /* [axis][own point] */
  double *weight;      /* [own point]: quadrature weights */
  double *root_weight; /* their square roots */
  Halo halo[3][2];     /* [axis][Side] */
} Mesh;

Mesh *mesh_create(const Team *team, const Axis *axes, int dimensions, int degree);
void mesh_destroy(Mesh **mesh);

/* Which of the mesh's axes lies along component 0, 1 or 2; -1 if none. */
int mesh_find(const Mesh *mesh, int component);
double mesh_volume(const Mesh *mesh);

/* The number in C order, as files hold it, of one of this process's cells, counted from its first. */
int mesh_cell_number(const Mesh *mesh, int own_cell);
/* The process that owns the cell of that number. */
int mesh_cell_owner(const Mesh *mesh, int cell_number);

/* Fills in the coordinates of one of this process's points, and leaves the others as they are. */
void mesh_locate(const Mesh *mesh, int point, double at[COORDINATE_COUNT]);

/* The function at this process's points. Collective. */
Status mesh_sample(const Mesh *mesh, const Function *function, double time, double *values);

/* out[s] = stencils[s] applied along an axis, for each s < count and for each of `columns` vectors of
 * mesh->points values, one after the other in `in`. One halo exchange serves all. Collective. */
void mesh_apply(const Mesh *mesh, int axis, const Stencil *stencils, int count, const double *in, int columns,
                double *const *out);
