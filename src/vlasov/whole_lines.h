/* An implicit solve needs whole lines along a velocity axis, which may be split over processes. So those
 * processes trade: each gives up its part of all the lines, and gets all of its share of them. */
#pragma once

#include "base/partition.h"
#include "base/team.h"
#include "matrix/view.h"

/* The processes that share some lines, in any order that they agree on. */
typedef struct {
  const Team *team;
  int count, me;
  const int *process; /* [count] */
  const Range *rows;  /* [count]: the part of a line that each holds; it may be empty */
} LineSharers;

/* Which of so many lines this process gets whole. */
static inline Range whole_lines_share(const LineSharers *sharers, int lines) {
  return partition_share(lines, sharers->count, sharers->me);
}

/* `parts` has this process's rows of all lines, and `whole` all rows of its share. A line is `width`
 * neighbouring columns, and neither matrix has gaps between its columns. Collective among the sharers. */
void whole_lines_gather(const LineSharers *sharers, int width, Matrix parts, Matrix whole);
void whole_lines_scatter(const LineSharers *sharers, int width, Matrix whole, Matrix parts);
