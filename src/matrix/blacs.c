#include "matrix/blacs.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/partition.h"

/* BLACS ships no header. */
int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridexit(int context);

/* Small, since the panels of a tall QR are factorised by matrix-vector products. */
enum { BLOCK = 16 };

ProcessGrid process_grid_create(const Team *team, int rows, int columns) {
  ProcessGrid grid = {.team = team};
  /* Messages grow with the perimeter of a process's part. */
  double least = INFINITY;
  for (int across = 1; across <= team->size; across++) {
    const int down = team->size / across;
    const double perimeter = (double)rows / down + (double)columns / across;
    if (down * across != team->size || perimeter >= least) continue;
    least = perimeter;
    grid.size[ROWS] = down;
    grid.size[COLUMNS] = across;
  }
  const int handle = Csys2blacs_handle(team->comm);
  grid.context = handle;
  Cblacs_gridinit(&grid.context, "Row-major", grid.size[ROWS], grid.size[COLUMNS]);
  status_require_zero(min_int(grid.context, 0), "Cblacs_gridinit");
  Cfree_blacs_system_handle(handle);
  return grid;
}

void process_grid_destroy(ProcessGrid *grid) {
  Cblacs_gridexit(grid->context);
  *grid = (ProcessGrid){0};
}

static int place_in_grid(const ProcessGrid *grid, Dimension d, int process) {
  return d == ROWS ? process / grid->size[COLUMNS] : process % grid->size[COLUMNS];
}

/* How many of the rows, or columns, before `index` a process holds. */
static int held_before(const ProcessGrid *grid, Dimension d, int process, int index) {
  const int cycle = BLOCK * grid->size[d],
            into_block = index % cycle - BLOCK * place_in_grid(grid, d, process);
  return index / cycle * BLOCK + min_int(max_int(into_block, 0), BLOCK);
}

/* The row, or column, that a process holds as its k-th. */
static int held_index(const ProcessGrid *grid, Dimension d, int process, int k) {
  return (k / BLOCK * grid->size[d] + place_in_grid(grid, d, process)) * BLOCK + k % BLOCK;
}

Cyclic cyclic_create(const ProcessGrid *grid, int rows, int columns) {
  const int me = grid->team->rank;
  const int own_rows = held_before(grid, ROWS, me, rows),
            own_columns = held_before(grid, COLUMNS, me, columns);
  const int stride = max_int(own_rows, 1);
  return (Cyclic){.grid = grid,
                  .size = {rows, columns},
                  .own = {own_rows, own_columns},
                  .descriptor = {1, grid->context, rows, columns, BLOCK, BLOCK, 0, 0, stride},
                  .values = NEW(double, (size_t)stride *max_int(own_columns, 1))};
}

void cyclic_destroy(Cyclic *matrix) {
  free(matrix->values);
  *matrix = (Cyclic){0};
}

/* The entries that one process has in its slice and one in its cyclic part: a submatrix of both, by the
 * offsets of its rows and columns in one of the two arrays. */
typedef struct {
  double *values;
  int count[2];
  size_t *offset[2];
} Overlap;

static Overlap overlap(const Cyclic *matrix, const Slices *slices, int slice_owner, int cyclic_owner,
                       bool in_slices) {
  const ProcessGrid *grid = matrix->grid;
  Overlap shared = {.values = in_slices ? slices->values : matrix->values};
  for (Dimension d = ROWS; d <= COLUMNS; d++) {
    Range range = {0, slices->size[d]};
    if (d == slices->split) {
      Range blocks = partition_share(slices->size[d] / slices->block, grid->team->size, slice_owner);
      range = (Range){blocks.first * slices->block, blocks.count * slices->block};
    }
    const int first = held_before(grid, d, cyclic_owner, range.first);
    const size_t stride = d == ROWS ? 1 : matrix->own[ROWS];
    shared.count[d] = held_before(grid, d, cyclic_owner, range.first + range.count) - first;
    shared.offset[d] = SCRATCH(size_t, shared.count[d]);
    for (int k = 0; k < shared.count[d]; k++)
      shared.offset[d][k] =
          in_slices ? slices->offset[d][held_index(grid, d, cyclic_owner, first + k) - range.first]
                    : (first + k) * stride;
  }
  return shared;
}

static size_t overlap_size(const Overlap *shared) {
  return (size_t)shared->count[ROWS] * shared->count[COLUMNS];
}

static double *pack(const Overlap *shared) {
  double *packed = NEW(double, overlap_size(shared)), *next = packed;
  for (int j = 0; j < shared->count[COLUMNS]; j++)
    for (int i = 0; i < shared->count[ROWS]; i++)
      *next++ = shared->values[shared->offset[ROWS][i] + shared->offset[COLUMNS][j]];
  return packed;
}

static void unpack(const double *packed, const Overlap *shared) {
  for (int j = 0; j < shared->count[COLUMNS]; j++)
    for (int i = 0; i < shared->count[ROWS]; i++)
      shared->values[shared->offset[ROWS][i] + shared->offset[COLUMNS][j]] = *packed++;
}

/* One pair of processes at a time, so that the buffers stay small. */
static void exchange(const Cyclic *matrix, const Slices *slices, bool load) {
  const Team *team = matrix->grid->team;
  const int me = team->rank;
  for (int step = 0; step < team->size; step++) {
    SCRATCH_SCOPE;
    const int to = (me + step) % team->size, from = (me + team->size - step) % team->size;
    const Overlap out = load ? overlap(matrix, slices, me, to, true) : overlap(matrix, slices, to, me, false);
    const Overlap in =
        load ? overlap(matrix, slices, from, me, false) : overlap(matrix, slices, me, from, true);
    double *packed = pack(&out);
    if (step > 0) {
      double *received = NEW(double, overlap_size(&in));
      Pending pending = {0};
      team_start_receive(team, from, 0, received, overlap_size(&in), &pending);
      team_start_send(team, to, 0, packed, overlap_size(&out), &pending);
      team_wait(&pending);
      free(packed);
      packed = received;
    }
    unpack(packed, &in);
    free(packed);
  }
}

void cyclic_load(const Cyclic *to, Slices from) {
  exchange(to, &from, true);
}

void cyclic_store(const Cyclic *from, Slices to) {
  exchange(from, &to, false);
}
