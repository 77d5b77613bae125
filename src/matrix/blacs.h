/* Matrices dealt out block-cyclically over a BLACS grid, as ScaLAPACK wants them, and the way there from
 * matrices that are split into slices. Every function is collective. */
#pragma once

#include <stddef.h>

#include "base/team.h"

/* Indexes every pair below. */
typedef enum { ROWS, COLUMNS } Dimension;

typedef struct {
  const Team *team;
  int context;
  int size[2];
} ProcessGrid;

/* All the processes, in the shape that suits a matrix of this size. */
ProcessGrid process_grid_create(const Team *team, int rows, int columns);
void process_grid_destroy(ProcessGrid *grid);

typedef struct {
  const ProcessGrid *grid;
  int size[2], own[2];
  int descriptor[9];
  double *values; /* own[ROWS] by own[COLUMNS], column by column */
} Cyclic;

/* A zero matrix. */
Cyclic cyclic_create(const ProcessGrid *grid, int rows, int columns);
void cyclic_destroy(Cyclic *matrix);

/* A matrix of which each process holds its share of dimension `split`, by whole blocks, and all of the other.
 * Entry (i, j) is values[offset[ROWS][i] + offset[COLUMNS][j]], counted from the start of the share. */
typedef struct {
  double *values;
  int size[2];
  const size_t *offset[2];
  Dimension split;
  int block;
} Slices;

static inline Slices slices_transposed(Slices a) {
  return (Slices){a.values,
                  {a.size[COLUMNS], a.size[ROWS]},
                  {a.offset[COLUMNS], a.offset[ROWS]},
                  a.split == ROWS ? COLUMNS : ROWS,
                  a.block};
}

/* The slices may be smaller than the cyclic matrix: they then stand for its upper left corner. */
void cyclic_load(const Cyclic *to, Slices from);
void cyclic_store(const Cyclic *from, Slices to);
