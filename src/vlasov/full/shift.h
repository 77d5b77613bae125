/* The vectorised loops that move lines of cells, each by its own distance (dg/translation.h). Distances are
 * in cells, and of any size. All work in place. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dg/translation.h"

/* ---- Along velocity, at one point of space */

/* The p + 1 rows whose nodes differ along one velocity axis. Their cells are [outer][length][inner]. */
typedef struct {
  double *rows;
  ptrdiff_t stride; /* between them */
  ptrdiff_t outer, length, inner;
  /* The distance is offset + slope[0] other[0][cell] + slope[1] other[1][cell], but at most `limit` in size.
   */
  double offset, slope[2], limit;
  const double *other[2];
  /* By Side: how many cells beyond that end the lines can reach; and, unless NULL, zeroed rows of cells
   * [outer][reach][inner] for what lands there. */
  ptrdiff_t reach[2];
  double *spill[2];
  ptrdiff_t spill_stride[2];
} VelocityLines;

/* Nothing comes in through the ends. gone[row] gets the sum of what leaves through an end without a spill. */
void shift_velocity_lines(const Translation *translation, const VelocityLines *lines, double gone[]);

/* ---- Along space, where each value of a row belongs to another line */

typedef struct LaneShifts LaneShifts;

typedef struct {
  int nodes;
  ptrdiff_t width; /* of the rows; a multiple of SPAN_UNIT */
  LaneShifts *vector;
} RowShifts;

/* If `undoes`, the moves that are short enough undo those the other way. In scratch. */
RowShifts row_shifts(const Translation *translation, const double *distance, ptrdiff_t width, bool undoes);

/* Both lists have a row for each [cell][node]. `from` must go on before its first cell and after its last, as
 * far as any line moves, and one cell more. They may have the same rows. */
void shift_rows(const RowShifts *shifts, const double *const from[], double *const to[], int cells);

/* The sum of weight[node] times the values that the move carries upwards through the lower face of the first
 * cell. */
double shift_crossing(const RowShifts *all, const double *const from[], const double weight[]);
