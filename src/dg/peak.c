/* Branch and bound: halve the box, look first in the half whose bound is larger, and leave out a half whose
 * bound is not much above the best value so far. */
#include "dg/peak.h"

#include <math.h>

#include "base/partition.h"

/* Bounds that are far too wide would have it look at every node. A search that goes straight takes about 50
 * boxes. */
enum { MOST_BOXES = 2000 };
static const double SHORTEST_SHARE_OF_TIME = 1e-12;

typedef struct {
  Range points[MAX_AXES];
  Bounds time;
} NodeBox;

typedef struct {
  const Function *function;
  int part, count;
  const Axis *axes;
  const Gauss *gauss;
  double duration;
  int boxes;
  Peak best;
} Descent;

static void find_corners(const Descent *search, const NodeBox *box, Bounds corners[COORDINATE_COUNT]) {
  const int n = search->gauss->count;
  for (int c = 0; c < COORDINATE_COUNT; c++) corners[c] = c == AT_TIME ? box->time : (Bounds){0, 0};
  for (int a = 0; a < search->count; a++) {
    const Axis *axis = &search->axes[a];
    const int first = box->points[a].first, last = first + box->points[a].count - 1;
    corners[axis->coordinate] = (Bounds){axis_node(axis, search->gauss, first / n, first % n),
                                         axis_node(axis, search->gauss, last / n, last % n)};
  }
}

static double largest_in(const Descent *search, const NodeBox *box) {
  Bounds corners[COORDINATE_COUNT];
  find_corners(search, box, corners);
  const Bounds values = search->function->bound(search->function->context, search->part, corners);
  return fmax(fabs(values.lower), fabs(values.upper));
}

static void try_centre(Descent *search, NodeBox box) {
  for (int a = 0; a < search->count; a++)
    box.points[a] = (Range){box.points[a].first + box.points[a].count / 2, 1};
  box.time.lower = box.time.upper = (box.time.lower + box.time.upper) / 2;
  const double size = largest_in(search, &box);
  if (!(size > search->best.size) || isinf(size)) return;
  Bounds corners[COORDINATE_COUNT];
  find_corners(search, &box, corners);
  search->best.size = size;
  for (int c = 0; c < COORDINATE_COUNT; c++) search->best.at[c] = corners[c].lower;
  for (int a = 0; a < search->count; a++) search->best.point[a] = box.points[a].first;
}

/* Across the argument of whose range the box holds the largest share. Returns false if none is left to cut.
 */
static bool halve(const Descent *search, const NodeBox *box, NodeBox half[2]) {
  const unsigned arguments = search->function->arguments;
  const double of_time =
      arguments & 1U << AT_TIME ? (box->time.upper - box->time.lower) / search->duration : 0;
  double widest = of_time > SHORTEST_SHARE_OF_TIME ? of_time : 0;
  int across = -1;
  for (int a = 0; a < search->count; a++) {
    const double share = (box->points[a].count - 1.0) / search->axes[a].cells / search->gauss->count;
    if (!(arguments & 1U << search->axes[a].coordinate) || share <= widest) continue;
    widest = share;
    across = a;
  }
  half[0] = half[1] = *box;
  if (across < 0) half[0].time.upper = half[1].time.lower = (box->time.lower + box->time.upper) / 2;
  for (int k = 0; across >= 0 && k < 2; k++) {
    half[k].points[across] = partition_share(box->points[across].count, 2, k);
    half[k].points[across].first += box->points[across].first;
  }
  return widest > 0;
}

static void descend(Descent *search, const NodeBox *box, double bound) {
  if (bound <= 2 * search->best.size || search->boxes++ > MOST_BOXES) return;
  try_centre(search, *box);
  NodeBox half[2];
  if (!halve(search, box, half)) return;
  const double bounds[2] = {largest_in(search, &half[0]), largest_in(search, &half[1])};
  const int first = bounds[1] > bounds[0];
  descend(search, &half[first], bounds[first]);
  descend(search, &half[!first], bounds[!first]);
}

Peak function_peak(const Function *function, int part, const Axis axes[], int count, const Gauss *gauss,
                   Bounds time) {
  Descent search = {function, part, count, axes, gauss, .duration = time.upper - time.lower};
  NodeBox all = {.time = time};
  for (int a = 0; a < count; a++) all.points[a] = (Range){0, axes[a].cells * gauss->count};
  descend(&search, &all, largest_in(&search, &all));
  return search.best;
}
