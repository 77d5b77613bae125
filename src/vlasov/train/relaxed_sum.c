#include "vlasov/train/relaxed_sum.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/prices.h"
#include "base/work.h"
#include "tt/contract.h"
#include "vlasov/train/gas_basis.h"
#include "vlasov/velocity_line.h"
#include "vlasov/whole_lines.h"

/* The part of the tolerance that a surplus must be below to count as small. */
static const double INTERPOLATION_SHARE = 0.5;

/* The round-off of an implicit solve, for each unit of its condition number. */
static const double SOLVE_ROUND_OFF = 2e-16;

/* ---- How much each part of a train matters */

/* The squared norms of the two sides of each bond, for each value of its index, as if those were orthogonal.
 * In a truncated train they nearly are. before[k] and after[k] belong to the two indices of core k. */
typedef struct {
  double *before[TT_MAX_CORES], *after[TT_MAX_CORES];
  double total;
} SideSquares;

static SideSquares side_squares(const Train *train) {
  size_t count = 0;
  for (int k = 0; k < train->order; k++) count += (size_t)train->core[k].left * train->core[k].right;
  double *all = SCRATCH(double, count), *next = all;
  Matrix squares[TT_MAX_CORES] = {0};
  for (int k = 0; k < train->order; k++) {
    const Core core = train->core[k];
    squares[k] = matrix_view(next, core.left, core.right);
    for (int fibre = 0; fibre < core.left * core.right; fibre++)
      *next++ = matrix_sum_of_squares(matrix_columns(core_fibres(core), fibre, 1));
  }
  team_sum(train->team, all, count);

  SideSquares sides = {0};
  Matrix before = matrix_identity(1, 1), after = before;
  for (int k = 0, back = train->order - 1; back >= 0; k++, back--) {
    sides.before[k] = before.data;
    sides.after[back] = after.data;
    before = matrix_inner(squares[k], before);
    after = matrix_product(squares[back], after);
  }
  sides.total = before.data[0];
  return sides;
}

static double fibre_square(const SideSquares *sides, const Train *train, int k, int fibre) {
  return sides->before[k][fibre % train->core[k].left] * sides->after[k][fibre / train->core[k].left];
}

/* About the norm over velocity at each point of space; with a node core, that of the point's cell. */
static double *local_sizes(const Layout *layout, const Train *train, const SideSquares *sides) {
  const Direction *space = &layout->direction[SPACE];
  const Core core = train->core[space->cell_core];
  double *restrict squares = matrix_zeros(core.count, 1).data, *size = SCRATCH(double, space->mesh->points);
  for (int fibre = 0; fibre < core.left * core.right; fibre++) {
    const double *restrict values = matrix_at(core_fibres(core), 0, fibre);
    const double square = fibre_square(sides, train, space->cell_core, fibre);
    for (int i = 0; i < core.count; i++) squares[i] += square * values[i] * values[i];
  }
  work_add(WORK_STENCIL_TAPS, core_size(core));
  const int together = space->node_core == NO_CORE ? 1 : space->mesh->nodes;
  for (int i = 0; i < space->mesh->points; i++) size[i] = sqrt(squares[i / together]);
  return size;
}

/* ---- The operator at one point, applied to a velocity core */

/* This process's share of the fibres of a velocity direction's core, as whole lines in tiles. If the
 * direction has a node core, each fibre of its cell core gives one line for each node, which is 0 at the
 * other nodes. */
typedef struct {
  LineSharers sharers;
  VelocityLine line;
  int core, picks; /* lines for a fibre */
  Range fibres;
  int tiles;
  Simd *values; /* [tile][point] */
  Simd *square; /* [tile]: what each line's square counts in that of the train, which is 1 */
} CoreLines;

static size_t line_vectors(const CoreLines *lines) {
  return (size_t)lines->tiles * lines->line.points;
}

/* The first point of a line in tiles; its next is SIMD_LANES further. */
static double *line_in(const CoreLines *lines, Simd *tiles, int line) {
  return (double *)(tiles + (size_t)(line / SIMD_LANES) * lines->line.points) + line % SIMD_LANES;
}

static LineSharers sharers_of(const Train *train, int k) {
  const Team *team = train->team;
  int *process = SCRATCH(int, team->size);
  Range *rows = SCRATCH(Range, team->size);
  for (int p = 0; p < team->size; p++) rows[process[p] = p] = mode_share(train->mode[k], team, p);
  return (LineSharers){team, team->size, team->rank, process, rows};
}

static CoreLines lines_of(const Direction *direction, const Train *train, const SideSquares *sides) {
  const int k = direction->cell_core, length = mode_size(train->mode[k]);
  const Matrix parts = core_fibres(train->core[k]);
  CoreLines lines = {.sharers = sharers_of(train, k),
                     .line = velocity_line(direction->mesh->axis, &direction->mesh->gauss),
                     .core = k};
  const int picks = lines.picks = lines.line.points / length;
  lines.fibres = whole_lines_share(&lines.sharers, parts.columns);
  lines.tiles = (lines.fibres.count * picks + SIMD_LANES - 1) / SIMD_LANES;
  lines.values = (Simd *)matrix_zeros(lines.line.points, lines.tiles * SIMD_LANES).data;
  lines.square = (Simd *)matrix_zeros(SIMD_LANES, lines.tiles).data;

  SCRATCH_SCOPE;
  const Matrix whole = matrix_new(length, lines.fibres.count);
  whole_lines_gather(&lines.sharers, 1, parts, whole);
  for (int line = 0; line < lines.fibres.count * picks; line++) {
    const int fibre = line / picks, node = line % picks;
    const double *from = matrix_at(whole, 0, fibre);
    double *to = line_in(&lines, lines.values, line);
    for (ptrdiff_t i = 0; i < length; i++) to[(i * picks + node) * SIMD_LANES] = from[i];
    ((double *)lines.square)[line] = fibre_square(sides, train, k, lines.fibres.first + fibre) / sides->total;
  }
  return lines;
}

/* out = P lines, for the operator of one gas. */
static void apply_operator(CoreLines *lines, LocalGas gas, Simd *restrict out) {
  VelocityLine *line = &lines->line;
  const int points = line->points;
  if (lines->tiles == 0) return;
  if (isinf(gas.nu_h)) {
    SCRATCH_SCOPE;
    double *maxwellian = SCRATCH(double, points);
    velocity_line_maxwellian(line, gas, maxwellian);
    for (size_t first = 0; first < line_vectors(lines); first += points) {
      Simd particles = {0};
      for (int i = 0; i < points; i++) particles += line->root_weight[i] * lines->values[first + i];
      for (int i = 0; i < points; i++) out[first + i] = maxwellian[i] * particles;
    }
    work_add(WORK_NANOSECONDS, (uint64_t)(points * (PRICE_MAXWELLIAN + 2 * lines->tiles)));
    return;
  }
  memcpy(out, lines->values, line_vectors(lines) * sizeof *out);
  if (gas.nu_h == 0) return;
  velocity_line_prepare(line, gas);
  for (size_t first = 0; first < line_vectors(lines); first += points) velocity_line_relax(line, out + first);
  work_add(WORK_NANOSECONDS, (uint64_t)(points * (PRICE_DOUGHERTY_FACTORS(line->nodes) +
                                                  lines->tiles * PRICE_DOUGHERTY_TILE(line->nodes))));
}

/* ---- Interpolation */

typedef struct {
  Simd *lines;
  double size; /* about its norm in the train, whose own is 1 */
  /* About how much it multiplies a fibre by, however small that is; infinite if it carries moments, which
   * must be exact. */
  double gain;
} Surplus;

/* Sets the surplus of the basis's newest function, and returns its size. */
static double add_surplus(CoreLines *lines, const GasBasis *basis, Surplus surplus[]) {
  const int newest = basis->count - 1, points = lines->line.points;
  Simd *restrict rest = SCRATCH(Simd, line_vectors(lines));
  surplus[newest].lines = rest;
  apply_operator(lines, basis->point.gas, rest);
  enum { IN_TRAIN, GAINS, LINES, SQUARES };
  double square[SQUARES] = {0};
  for (int tile = 0; tile < lines->tiles; tile++, rest += points) {
    for (int j = 0; j < newest; j++) {
      const Simd *restrict earlier = surplus[j].lines + (size_t)tile * points;
      const double amount = basis->point.function[j];
      for (int i = 0; i < points; i++) rest[i] -= amount * earlier[i];
    }
    const Simd *restrict values = lines->values + (size_t)tile * points;
    Simd result = {0}, given = {0};
    for (int i = 0; i < points; i++) {
      result += rest[i] * rest[i];
      given += values[i] * values[i];
    }
    for (int lane = 0; lane < SIMD_LANES; lane++) {
      square[IN_TRAIN] += result[lane] * lines->square[tile][lane];
      if (given[lane] == 0) continue;
      square[GAINS] += result[lane] / given[lane];
      square[LINES]++;
    }
  }
  work_add(WORK_NANOSECONDS, line_vectors(lines) * (newest + 1));
  team_sum(lines->sharers.team, square, SQUARES);
  surplus[newest].size = sqrt(square[IN_TRAIN]) * basis->point.importance;
  surplus[newest].gain =
      fmax(surplus[newest].size, sqrt(square[GAINS] / square[LINES]) * basis->point.importance);
  return surplus[newest].size;
}

/* Adds functions until a few in a row bring nothing above the tolerance, and returns how many came before
 * those. A surplus is the error at one point, so a large basis needs more of them to be trusted. */
static int interpolate(CoreLines *lines, GasBasis *basis, double tolerance, Surplus surplus[]) {
  while (!gas_basis_conserves(basis))
    if (gas_basis_extend(basis)) {
      add_surplus(lines, basis, surplus);
      surplus[basis->count - 1].gain = INFINITY;
    }
  int needed = basis->count;
  if (isfinite(basis->most_nu_h))
    tolerance = fmax(tolerance, SOLVE_ROUND_OFF * fmin(basis->most_nu_h, 1) * basis->stiffness);
  for (int small = 0; small < 2 + needed / 8; small++)
    if (gas_basis_extend(basis) && add_surplus(lines, basis, surplus) > tolerance) {
      needed = basis->count;
      small = -1;
    }
  return needed;
}

/* ---- The sum */

/* The factors that take a node core's node j to node i, by i * nodes + j. */
static const Factor **node_moves(const TrainDistribution *self, const Train *train, int k) {
  Core whole[TT_MAX_CORES];
  Matrix tests[TT_MAX_CORES] = {0};
  tests[k] = self->tests[k]; /* the identity */
  tt_test_cores(train, tests, whole);
  const int nodes = whole[k].count;
  const Range own = train_own(train, k);
  const Factor **moves = SCRATCH(const Factor *, (size_t)nodes *nodes);
  for (int move = 0; move < nodes * nodes; move++) {
    Core *core = SCRATCH(Core, 1);
    *core = core_new(whole[k].left, own.count, whole[k].right);
    matrix_clear(core_fibres(*core));
    const int to = move / nodes - own.first;
    if (to >= 0 && to < own.count)
      matrix_copy(matrix_rows(core_fibres(whole[k]), move % nodes, 1),
                  matrix_rows(core_fibres(*core), to, 1));
    moves[move] = factor_new(core, NULL, 1);
  }
  return moves;
}

/* The surpluses as cores, split as the train's are: picks^2 for each, in the order of node_moves. */
static Core *surplus_cores(const CoreLines *lines, const Train *train, const Surplus surplus[], int terms) {
  const Core shape = train->core[lines->core];
  const int picks = lines->picks, width = terms * picks * picks, length = lines->line.points / picks;
  Core *cores = SCRATCH(Core, width);
  for (int c = 0; c < width; c++) cores[c] = core_new(shape.left, shape.count, shape.right);

  SCRATCH_SCOPE;
  const Matrix whole = matrix_new(length, lines->fibres.count * width);
  const Matrix parts = matrix_new(shape.count, shape.left * shape.right * width);
  for (int column = 0; column < whole.columns; column++) {
    const int fibre = column / width, c = column % width, to_node = c / picks % picks;
    const double *from = line_in(lines, surplus[c / (picks * picks)].lines, fibre * picks + c % picks);
    double *to = matrix_at(whole, 0, column);
    for (ptrdiff_t i = 0; i < length; i++) to[i] = from[(i * picks + to_node) * SIMD_LANES];
  }
  whole_lines_scatter(&lines->sharers, width, whole, parts);
  for (int c = 0; c < width; c++) {
    Matrix every_width = {matrix_at(parts, 0, c), shape.count, shape.left * shape.right,
                          parts.stride * width};
    matrix_copy(every_width, core_fibres(cores[c]));
  }
  work_add(WORK_NANOSECONDS, matrix_size(whole) + matrix_size(parts));
  return cores;
}

/* A small surplus needs few digits of the train, and so only its leading part. Parts come in grades of error,
 * each 16 times the next, so that the terms of one grade share their work. The last grade is the whole train.
 */
enum { GRADES = 10 };
typedef struct {
  const Layout *layout;
  const Train *whole;
  TrainFactors *factors[GRADES]; /* NULL until needed */
} LeadingParts;

static const TrainFactors *leading_part(LeadingParts *parts, double error) {
  int grade = 0;
  double allowed = 1. / 16;
  for (; grade < GRADES - 1 && !(parts->whole->is_graded && allowed <= error); grade++) allowed /= 16;
  if (!parts->factors[grade]) {
    Train *part = SCRATCH(Train, 1);
    *part = grade < GRADES - 1 ? tt_leading_part(parts->whole, allowed) : *parts->whole;
    parts->factors[grade] = SCRATCH(TrainFactors, 1);
    *parts->factors[grade] = train_factors(parts->layout, part);
  }
  return parts->factors[grade];
}

/* Cuts a core down to the ranks of another, in place. */
static void keep_leading_fibres(Core *core, Core shape) {
  shape.data = core->data;
  for (int b = 1; b < shape.right; b++)
    memmove(core_fibre(shape, 0, b), core_fibre(*core, 0, b),
            (size_t)shape.left * shape.count * sizeof(double));
  *core = shape;
}

void sum_add_relaxed(const TrainDistribution *self, const Train *operand, int d, const LocalGas gas[],
                     const double *share, double tolerance, Sum *sum) {
  const Layout *layout = &self->layout;
  const Direction *direction = &layout->direction[d];
  const Mesh *space = self->base.space;
  const SideSquares sides = side_squares(operand);
  double *size = local_sizes(layout, operand, &sides);
  for (int i = 0; share && i < space->points; i++) size[i] *= share[i];

  CoreLines lines = lines_of(direction, operand, &sides);
  GasBasis *basis =
      gas_basis_begin(space, gas, size, tolerance, axis_length(lines.line.axis) / lines.line.points);
  Surplus *surplus = SCRATCH(Surplus, MOST_GAS_FUNCTIONS);
  const int terms = interpolate(&lines, basis, INTERPOLATION_SHARE * tolerance, surplus);

  Core *cores = surplus_cores(&lines, operand, surplus, terms);
  const Factor **moves =
      direction->node_core == NO_CORE ? NULL : node_moves(self, operand, direction->node_core);
  LeadingParts parts = {.layout = layout, .whole = operand};
  for (int j = 0; j < terms; j++) {
    const double error = moves ? 0 : INTERPOLATION_SHARE * tolerance / (surplus[j].gain * sqrt(terms));
    const TrainFactors *factors = leading_part(&parts, error);
    DirectionFactor *relaxed = direction_factor_new(lines.picks * lines.picks);
    for (int p = 0; p < relaxed->pieces; p++, cores++) {
      keep_leading_fibres(cores, factors->train->core[lines.core]);
      relaxed->piece[p] = (Piece){factor_new(cores, NULL, 1), moves ? moves[p] : NULL};
    }
    for (int i = 0; share && i < space->points; i++) basis->function[j][i] *= share[i];
    Product product = {{[SPACE] = operator_multiply(factors, SPACE, 1, basis->function[j])}};
    product.along[d] = relaxed;
    operator_add_to_sum(factors, product, sum);
  }
}
