/* A product of axes, split over the processes by whole cells: all of space, or one velocity axis. Nothing
 * lies beyond an end that is not periodic.
 *
 * A cell's number is its index in C order, the last axis fastest, as files hold it. The nodes of a cell are
 * in C order too. Each process owns a compact block of cells (cell_order.h), and holds them by ascending
 * number. Its points are own cell * nodes + node. */
#pragma once

#include "base/archive.h"
#include "dg/cell_order.h"
#include "dg/function.h"
#include "dg/halo.h"
#include "dg/stencil.h"

enum { NO_CELL = -1 };

/* Own cells in a row, whose neighbours on each side along one axis are in a row too. */
typedef struct {
  Range cells;
  bool needs_ghosts;
} Stretch;

typedef struct {
  const Team *team;
  int dimensions;
  Axis axis[3];
  Gauss gauss;
  int cells;          /* over all processes */
  int nodes;          /* in one cell */
  int node_stride[3]; /* what one step along an axis adds to a node's number */
  CellOrder order;
  /* This process's cells, in a count that goes through the processes in turn. With one axis or one process
   * that is C order; otherwise only mesh_cell_number says where a cell is. */
  Range own;
  int *number; /* [own cell] */
  int runs;
  Range *run;          /* the same numbers, as ranges */
  int points;          /* this process's points */
  double *position[3]; /* [axis][own point] */
  double *weight;      /* [own point]: quadrature weights */
  double *root_weight; /* their square roots */
  /* [axis][Side][own cell]: an own cell, or (the number of own cells + a ghost's number), or NO_CELL. A ghost
   * is a neighbour that another process owns, and the halo brings it. */
  int *neighbour[3][2];
  Halo halo[3][2];
  int stretches[3];
  Stretch *stretch[3];
} Mesh;

Mesh *mesh_create(const Team *team, const Axis *axes, int dimensions, int degree);
/* The mesh as a process sees it that takes no part in it. */
Mesh *mesh_create_empty(const Team *team, const Axis *axes, int dimensions, int degree);
void mesh_destroy(Mesh **mesh);

/* Which of the mesh's axes lies along component 0, 1 or 2; -1 if none. */
int mesh_find(const Mesh *mesh, int component);
double mesh_volume(const Mesh *mesh);

/* The number in C order, as files hold it, of one of this process's cells, counted from its first. */
int mesh_cell_number(const Mesh *mesh, int own_cell);
/* The process that owns the cell of that number. */
int mesh_cell_owner(const Mesh *mesh, int cell_number);

/* This process's part of an array in a file. `shape` gives the sizes and the dimension `split`, which has the
 * same number of entries for each cell. */
Slab mesh_slab(const Mesh *mesh, Slab shape);

/* Fills in the coordinates of one of this process's points, and leaves the others as they are. */
void mesh_locate(const Mesh *mesh, int point, double at[COORDINATE_COUNT]);

/* The function at this process's points. Collective. */
Status mesh_sample(const Mesh *mesh, const Function *function, double time, double *values);

/* out[s] = stencils[s] applied along an axis, for each s < count and for each of `columns` vectors of
 * mesh->points values, one after the other in `in`. The stencils must be DG derivatives, which see a
 * neighbour only by its value on the face. One halo exchange serves all. Collective. */
void mesh_apply(const Mesh *mesh, int axis, const Stencil *stencils, int count, const double *in, int columns,
                double *const *out);

/* Refuses samples of a function that are negative, since it is `what`, such as "a rate". Collective. */
Status mesh_refuse_negative(const Mesh *mesh, const Function *function, double time, const double *values,
                            const char *what);
