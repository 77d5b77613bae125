/* For each of a process's cells, its neighbour on one side along one axis, and the exchange that brings
 * those neighbours that other processes own. */
#pragma once

#include "base/partition.h"
#include "base/team.h"

enum { NO_CELL = -1 };

typedef struct {
  int process;
  int count;
} HaloPeer;

typedef struct {
  const Team *team;
  int tag;
  /* For each own cell: an own cell, or (the number of own cells + a ghost's number), or NO_CELL. */
  int *neighbour;
  int ghosts;
  int sends, *send_cell; /* the own cells that others need, in the order in which to pack them */
  int sources, targets;
  HaloPeer *source, *target;
  MPI_Request *requests;
} Halo;

/* Cells are numbered so that one step along the axis adds `stride`; the axis has `length` cells. */
typedef struct {
  int cells, stride, length;
  int step; /* -1 or 1 */
  int periodic;
} HaloShift;

/* Halos that are in flight together need different tags, above 0. */
Halo halo_create(const Team *team, HaloShift shift, int tag);
void halo_destroy(Halo *halo);

/* `packed` holds `block` values for each of send_cell, and `ghosts` gets as many for each ghost. Neither
 * may be touched until halo_end. Collective. */
void halo_begin(const Halo *halo, const double *packed, double *ghosts, size_t block);
void halo_end(const Halo *halo);
