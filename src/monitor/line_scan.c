#include "monitor/line_scan.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/partition.h"

typedef struct {
  const Function *function;
  const Axis *axis;
  double at[COORDINATE_COUNT];
  double other_squares; /* v^2 without this axis' part */
} ScanLine;

static ScanLine line_through(const Function *function, const Axis *axis, const double at[COORDINATE_COUNT]) {
  ScanLine line = {.function = function, .axis = axis};
  memcpy(line.at, at, sizeof line.at);
  for (Coordinate c = AT_VX; c <= AT_VZ; c++)
    if (c != axis->coordinate) line.other_squares += at[c] * at[c];
  return line;
}

static double value_at(ScanLine *line, double z) {
  line->at[line->axis->coordinate] = z;
  double value = line->function->evaluate(line->function->context, line->at);
  return isfinite(value) ? value : 0;
}

static void add_amount(const ScanLine *line, double z, double amount, LineMoments *moments) {
  moments->density += amount;
  moments->flow += amount * z;
  moments->square += amount * (line->other_squares + (axis_is_velocity(line->axis) ? z * z : 0));
}

/* The samples are the midpoints of equal parts of a cell. Their number is even, so none lies on a node, at a
 * cell's middle or on a face, where formulas like sin(x)/x fail. */
static int samples_in_a_cell(const Axis *axis, const Gauss *gauss) {
  enum { FEWEST_ON_A_LINE = 2 * PROFILE_BINS };
  return 2 * max_int(max_int(gauss->count, 2), (FEWEST_ON_A_LINE / 2 - 1) / axis->cells + 1);
}

double line_samples(const Axis *axis, const Gauss *gauss) {
  return (double)samples_in_a_cell(axis, gauss) * axis->cells;
}

typedef struct {
  size_t count, in_a_cell;
  double spacing;
  double *value;
  bool *jumps_in; /* by cell */
} LineSamples;

static double sample_place(const Axis *axis, const LineSamples *samples, size_t i) {
  return axis->lower + ((double)i + 0.5) * samples->spacing;
}

/* The midpoint rule, which for a smooth f that vanishes or repeats at the ends is exact to many digits. */
static void take_samples(ScanLine *line, const LineSamples *samples, LineScan *scan) {
  double sum = 0;
  scan->lowest = INFINITY;
  scan->highest = -INFINITY;
  scan->peak_at = line->at[line->axis->coordinate];
  for (size_t i = 0; i < samples->count; i++) {
    double z = sample_place(line->axis, samples, i), value = samples->value[i] = value_at(line, z);
    add_amount(line, z, value * samples->spacing, &scan->exact);
    add_amount(line, z, fabs(value) * samples->spacing, &scan->absolute);
    scan->profile[i * PROFILE_BINS / samples->count] += fabs(value) * samples->spacing;
    if (value > scan->highest) scan->highest = value;
    if (value < scan->lowest) {
      scan->lowest = value;
      scan->lowest_at = z;
    }
    if (fabs(value) > scan->peak) {
      scan->peak = fabs(value);
      scan->peak_at = z;
    }
    double change = value - samples->value[0]; /* so that a faint ripple keeps its digits */
    sum += change;
    scan->variation += change * change;
    scan->power += value * value;
  }
  scan->variation -= sum * sum / (double)samples->count;
  for (int bin = 0; bin < PROFILE_BINS && scan->absolute.density > 0; bin++)
    scan->profile[bin] /= scan->absolute.density;
}

/* Bisects towards the larger change. Across a jump the change stays; where f is only steep, it shrinks with
 * the interval, and the result is NaN. */
static double find_jump(ScanLine *line, double left, double right, double at_left, double at_right) {
  enum { HALVINGS = 20 };
  const double change = fabs(at_right - at_left);
  for (int i = 0; i < HALVINGS; i++) {
    double middle = 0.51 * left + 0.49 * right, value = value_at(line, middle); /* never on a face */
    if (fabs(value - at_left) > fabs(at_right - value)) {
      right = middle;
      at_right = value;
    } else {
      left = middle;
      at_left = value;
    }
    if (fabs(at_right - at_left) < change / 4) return NAN;
  }
  return (left + right) / 2;
}

/* The midpoint rule puts a jump halfway between two samples. This moves it to where it is. */
static void place_jumps(ScanLine *line, const LineSamples *samples, LineScan *scan) {
  const double *value = samples->value;
  const double least = 1e-3 * (scan->highest - scan->lowest) + 1e-13 * scan->peak; /* above round-off */
  for (size_t i = 0; i + 1 < samples->count; i++) {
    double change = value[i + 1] - value[i], before = i > 0 ? value[i] - value[i - 1] : 0;
    double after = i + 2 < samples->count ? value[i + 2] - value[i + 1] : 0;
    if (fabs(change) <= least || fabs(change) <= fabs(before) + fabs(after)) continue;
    double left = sample_place(line->axis, samples, i), halfway = left + samples->spacing / 2;
    double z = find_jump(line, left, left + samples->spacing, value[i], value[i + 1]);
    if (isnan(z)) continue;
    add_amount(line, (z + halfway) / 2, change * (halfway - z), &scan->exact);
    samples->jumps_in[(i + (z > halfway)) / samples->in_a_cell] = true;
  }
}

/* No polynomial follows a jump, on any grid, so cells that hold one add nothing to the misfit. */
static void compare_nodes(ScanLine *line, const Gauss *gauss, const LineSamples *samples, LineScan *scan) {
  const Axis *axis = line->axis;
  const double correction = axis_is_velocity(axis) ? axis_square_correction(axis, gauss) : 0;
  double *lagrange = SCRATCH(double, samples->in_a_cell *MAX_NODES);
  for (size_t i = 0; i < samples->in_a_cell; i++)
    for (int j = 0; j < gauss->count; j++)
      lagrange[i * MAX_NODES + j] =
          gauss_lagrange(gauss, j, (double)(2 * i + 1) / (double)samples->in_a_cell - 1);

  for (int cell = 0; cell < axis->cells; cell++) {
    double node_value[MAX_NODES] = {0};
    for (int j = 0; j < gauss->count; j++) {
      double z = axis_node(axis, gauss, cell, j);
      node_value[j] = value_at(line, z);
      add_amount(line, z, node_value[j] * axis_weight(axis, gauss, j), &scan->grid);
    }
    for (size_t i = 0; i < samples->in_a_cell && !samples->jumps_in[cell]; i++) {
      double error = samples->value[cell * samples->in_a_cell + i];
      for (int j = 0; j < gauss->count; j++) error -= node_value[j] * lagrange[i * MAX_NODES + j];
      scan->misfit += error * error;
    }
  }
  scan->grid.square += correction * scan->grid.density;
}

/* So close to an end that a smooth f has its value there, but clear of a jump that lies on it. */
static double hair(const Axis *axis) {
  return 1e-9 * axis_length(axis) + 1e-14 * fmax(fabs(axis->lower), fabs(axis->upper));
}

/* A square wave jumps at the seam too, but as its author meant: its formula repeats beyond the ends. */
static double seam_jump(ScanLine *line, double at_lower, double at_upper) {
  const Axis *axis = line->axis;
  double past_upper = value_at(line, axis->upper + hair(axis));
  double before_lower = value_at(line, axis->lower - hair(axis));
  return fmin(fabs(at_upper - at_lower), fmax(fabs(past_upper - at_lower), fabs(before_lower - at_upper)));
}

/* Adds the integral of |f| beyond one end, with samples at the distances L (s + 15 s^4) / 2 for even steps of
 * s in (0, 1): as fine as inside at first, and out to eight box lengths L. A formula that has not died away
 * by then, such as (1 - v^2)^2 or a constant, was not written for out there. It counts as if it kept its
 * value at the end for one more box length. */
static void add_outside(ScanLine *line, double end, double outwards, double at_end, LineScan *scan) {
  enum { STEPS = 128 };
  const double length = axis_length(line->axis);
  LineMoments sum = {0};
  double peak = scan->peak, far_peak = 0;
  for (int i = 0; i < STEPS; i++) {
    double s = (i + 0.5) / STEPS, z = end + outwards * length * s * (1 + 15 * s * s * s) / 2;
    double value = fabs(value_at(line, z));
    add_amount(line, z, value * length * (1 + 60 * s * s * s) / (2 * STEPS), &sum);
    if (value > peak) peak = value;
    if (s > 0.9 && value > far_peak) far_peak = value;
  }
  if (far_peak > 1e-3 * peak) {
    add_amount(line, end, fabs(at_end) * length, &scan->outside);
    return;
  }
  scan->outside.density += sum.density;
  scan->outside.flow += sum.flow;
  scan->outside.square += sum.square;
}

static void scan_ends(ScanLine *line, LineScan *scan) {
  const Axis *axis = line->axis;
  double at_lower = value_at(line, axis->lower + hair(axis));
  double at_upper = value_at(line, axis->upper - hair(axis));
  scan->at_ends = fmax(fabs(at_lower), fabs(at_upper));
  if (axis_is_periodic(axis)) scan->seam_jump = seam_jump(line, at_lower, at_upper);
  if (!axis_is_velocity(axis)) return;
  add_outside(line, axis->lower, -1, at_lower, scan);
  add_outside(line, axis->upper, 1, at_upper, scan);
}

void line_scan(const Function *function, const Axis *axis, const Gauss *gauss,
               const double at[COORDINATE_COUNT], LineScan *scan) {
  SCRATCH_SCOPE;
  ScanLine line = line_through(function, axis, at);
  size_t in_a_cell = samples_in_a_cell(axis, gauss), count = in_a_cell * axis->cells;
  LineSamples samples = {count, in_a_cell, axis_length(axis) / (double)count, SCRATCH(double, count),
                         memset(SCRATCH(bool, axis->cells), 0, axis->cells * sizeof(bool))};
  *scan = (LineScan){0};
  take_samples(&line, &samples, scan);
  place_jumps(&line, &samples, scan);
  compare_nodes(&line, gauss, &samples, scan);
  scan_ends(&line, scan);
}

/* Each sample is 0.5% further out than the last, from a thousandth of a box length on. */
double line_far_peak(const Function *function, const Axis *axis, const double at[COORDINATE_COUNT],
                     double *place) {
  enum { STEPS = 4160 };
  ScanLine line = line_through(function, axis, at);
  double peak = 0, distance = 1e-3 * axis_length(axis);
  for (int i = 0; i < STEPS; i++) {
    const double ends[2] = {axis->lower - distance, axis->upper + distance};
    for (int side = 0; side < 2; side++) {
      double value = fabs(value_at(&line, ends[side]));
      if (value <= peak) continue;
      peak = value;
      *place = ends[side];
    }
    distance *= 1.005;
  }
  return peak;
}
