/* Collisions are a product of one operator P(x) for each velocity axis, and the train takes them in turn.
 * Interpolation over space (gas_basis.h) makes each a short sum of products,
 *
 *     P(x) G = sum over j of function_j(x) * (G with surplus_j applied to that axis's core),
 *
 * which is compressed as a stage is. For BGK, P(x) replaces a line by the Maxwellian with its particles, so
 * that the product makes M of any train with the density of F.
 *
 * The tolerance is that of the last stage, which follows the varying part of f however faint it is. It is the
 * least there is before the first stage, and while the stages change nothing. */
#include "vlasov/train/collide.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/work.h"
#include "tt/contract.h"
#include "vlasov/train/gas_basis.h"
#include "vlasov/train/state.h"
#include "vlasov/train/totals.h"
#include "vlasov/velocity_line.h"
#include "vlasov/whole_lines.h"

/* The part of the tolerance that a surplus must be below to count as small. */
static const double INTERPOLATION_SHARE = 0.5;

/* The round-off of an implicit solve, for each unit of its condition number. */
static const double SOLVE_ROUND_OFF = 2e-16;

/* The collisions before a step and after it need sketches of different widths, and one that is too narrow
 * costs a second sweep. So a sketch may narrow only in this part of the calls. */
static const double NARROWING_CHANCE = 0.1;

/* The relative error of BGK's Maxwellian, however small its share. */
static const double LOOSEST_MAXWELLIAN = 1e-3;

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

static void count_nanoseconds(double nanoseconds) {
  work_add(WORK_STENCIL_TAPS, (uint64_t)(nanoseconds / 0.43));
}

/* out = P lines, for the operator of one gas. */
static void apply_operator(CoreLines *lines, LocalGas gas, Simd *restrict out) {
  VelocityLine *line = &lines->line;
  const int points = line->points;
  if (lines->tiles == 0) return;
  if (isinf(gas.collisions)) {
    SCRATCH_SCOPE;
    double *maxwellian = SCRATCH(double, points);
    velocity_line_maxwellian(line, gas, maxwellian);
    for (size_t first = 0; first < line_vectors(lines); first += points) {
      Simd particles = {0};
      for (int i = 0; i < points; i++) particles += line->root_weight[i] * lines->values[first + i];
      for (int i = 0; i < points; i++) out[first + i] = maxwellian[i] * particles;
    }
    count_nanoseconds(points * (velocity_line_maxwellian_price() + 2 * lines->tiles));
    return;
  }
  memcpy(out, lines->values, line_vectors(lines) * sizeof *out);
  if (gas.collisions == 0) return;
  velocity_line_prepare(line, gas);
  for (size_t first = 0; first < line_vectors(lines); first += points) velocity_line_relax(line, out + first);
  count_nanoseconds(points * (velocity_line_prepare_price(line->nodes) +
                              lines->tiles * velocity_line_tile_price(line->nodes)));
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
  count_nanoseconds((double)line_vectors(lines) * (newest + 1));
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
  if (isfinite(basis->most_collisions))
    tolerance = fmax(tolerance, SOLVE_ROUND_OFF * fmin(basis->most_collisions, 1) * basis->stiffness);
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
  count_nanoseconds((double)(matrix_size(whole) + matrix_size(parts)));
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

/* Adds share(x) P(x) `operand` to the sum, for the operator along direction d. `share` may be NULL. */
static void add_relaxed(const TrainDistribution *self, const Train *operand, int d, const LocalGas gas[],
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

/* Finishes the sum for direction d, and sets a state to it as a stage does. */
static Status compress(TrainDistribution *self, Sum *sum, double tolerance, int d, State out) {
  sum_finish(sum);
  Sketch *sketch = &self->memory.collision_sketch[d - 1];
  Truncation truncation = self->truncation;
  truncation.tolerance = tolerance;
  const uint64_t key = random_key(0, self->memory.stages++);
  const Sketch before = *sketch;
  double missed = 0;
  if (self->base.species->train.method == METHOD_PROJECTED)
    missed = tt_project(sum, &self->state[STATE_NOW], truncation, key, sketch, &self->work);
  else
    tt_orthonormalise_sum(sum, &self->work);
  if (random_uniform(key, 0) > NARROWING_CHANCE)
    for (int k = 0; k < TT_MAX_CORES; k++) sketch->spare[k] = max_int(sketch->spare[k], before.spare[k]);
  truncation.quick = self->base.species->train.method == METHOD_PROJECTED;
  truncation.tolerance *= sqrt(1 - pow(fmin(missed / tolerance, SKETCH_SHARE), 2));
  const Truncated result = tt_truncate(&self->work, truncation);
  if (result.capped) self->memory.capped_error = fmax(self->memory.capped_error, hypot(result.error, missed));
  const Train old = self->state[out];
  self->state[out] = self->work;
  self->work = old;
  if (isfinite(result.norm)) return STATUS_OK;
  return status_error(STATUS_FAILED, "the distribution is no longer finite");
}

/* Makes the train 1 everywhere, and returns its density. */
static double fill_with_ones(const Layout *layout, Train *train) {
  for (int k = 0; k < train->order; k++) {
    const Core core = train_resize(train, k, 1, 1);
    for (int i = 0; i < core.count; i++) core.data[i] = layout->root_weight[k][i];
  }
  double density = 1;
  for (int d = 1; d < layout->directions; d++) density *= axis_length(layout->direction[d].mesh->axis);
  return density;
}

/* The gas at each point, for the operator along direction d. In scratch. */
static const LocalGas *gases_of(const Distribution *f, const Relaxation *relaxation, int d) {
  LocalGas *gas = SCRATCH(LocalGas, f->space->points);
  for (int i = 0; i < f->space->points; i++) {
    gas[i] = relaxation_at(relaxation, d - 1, i);
    if (f->species->collisions == COLLISIONS_BGK && gas[i].collisions > 0) gas[i].collisions = INFINITY;
  }
  return gas;
}

/* Error control leaves truncation a share of the accuracy, since its errors add up. But an error without
 * moments decays at 3 nu or faster. Where that ends it within a step everywhere, truncation may spend all the
 * accuracy. */
static double dougherty_tolerance(const TrainDistribution *self, double least_collisions) {
  const TrainSettings *settings = &self->base.species->train;
  if (settings->tolerance > 0 || settings->moments < 2 || self->layout.kind != LAYOUT_FUSED ||
      self->truncation.tolerance <= LEAST_TOLERANCE)
    return self->truncation.tolerance;
  const double damped = -expm1(-3 * 2 * least_collisions); /* in the two halves of a step */
  return self->truncation.tolerance * (1 + damped * (1 / TRUNCATION_SHARE - 1));
}

static Status collide_dougherty(TrainDistribution *self, const Relaxation *relaxation,
                                double least_collisions) {
  const double tolerance = dougherty_tolerance(self, least_collisions);
  for (int d = 1; d < self->layout.directions; d++) {
    SCRATCH_SCOPE;
    Sum sum = sum_begin(&self->work);
    add_relaxed(self, &self->state[STATE_NOW], d, gases_of(&self->base, relaxation, d), NULL, tolerance,
                &sum);
    TRY(compress(self, &sum, tolerance, d, STATE_NOW));
  }
  return STATUS_OK;
}

/* F = (1 - share) F + share M. The second part begins flat in velocity, and gets one axis's shape after the
 * other. Being only a share of the result, it needs that many fewer digits. */
static Status collide_bgk(TrainDistribution *self, const Relaxation *relaxation, double most_collisions) {
  SCRATCH_SCOPE;
  const Layout *layout = &self->layout;
  const int points = self->base.space->points, last = layout->directions - 1;
  const double flat_density = fill_with_ones(layout, &self->state[STATE_FIRST]);
  double *height = SCRATCH(double, points), *kept = SCRATCH(double, points);
  for (int i = 0; i < points; i++) {
    const double share = -expm1(-relaxation->collisions[i]);
    height[i] = share * relaxation->density[i] / flat_density;
    kept[i] = 1 - share;
  }
  const double tolerance = self->truncation.tolerance;
  const double looser = fmax(tolerance, fmin(tolerance / -expm1(-most_collisions), LOOSEST_MAXWELLIAN));
  for (int d = 1; d <= last; d++) {
    const ScratchMark mark = scratch_mark();
    Sum sum = sum_begin(&self->work);
    add_relaxed(self, &self->state[STATE_FIRST], d, gases_of(&self->base, relaxation, d),
                d == 1 ? height : NULL, looser, &sum);
    if (d == last) {
      const TrainFactors now = train_factors(layout, &self->state[STATE_NOW]);
      operator_add_to_sum(&now, (Product){{[SPACE] = operator_multiply(&now, SPACE, 1, kept)}}, &sum);
    }
    TRY(compress(self, &sum, d == last ? tolerance : looser, d, d == last ? STATE_NOW : STATE_FIRST));
    scratch_release(&mark);
  }
  return STATUS_OK;
}

Status vlasov_train_collide(Distribution *f, const Relaxation *relaxation) {
  TrainDistribution *self = as_train(f);
  double peaks[2] = {0, -INFINITY};
  for (int i = 0; i < f->space->points; i++) {
    peaks[0] = fmax(peaks[0], relaxation->collisions[i]);
    peaks[1] = fmax(peaks[1], -relaxation->collisions[i]);
  }
  team_max(f->space->team, peaks, 2);
  const double most = peaks[0], least = -peaks[1];
  if (most == 0) return STATUS_OK;

  const bool fused = self->layout.kind == LAYOUT_FUSED;
  const Totals totals = fused ? totals_of(&self->layout, &self->state[STATE_NOW]) : (Totals){0};
  TRY(f->species->collisions == COLLISIONS_BGK ? collide_bgk(self, relaxation, most)
                                               : collide_dougherty(self, relaxation, least));
  if (fused) totals_restore(&self->layout, &totals, &self->state[STATE_NOW]);
  return STATUS_OK;
}

void vlasov_train_hold_totals(Distribution *f, const Stage *stage, const Speed speeds[]) {
  TrainDistribution *self = as_train(f);
  const Layout *layout = &self->layout;
  if (f->species->collisions == COLLISIONS_NONE || stage->out != STATE_NOW || layout->kind != LAYOUT_FUSED ||
      terms_find(&stage->terms, TERM_SOURCE))
    return;
  for (int d = 1; d < layout->directions; d++)
    if (speeds[d].terms) return;
  for (int a = 0; a < f->space->dimensions; a++)
    if (!axis_is_periodic(&f->space->axis[a])) return;
  const Totals totals = totals_of(layout, &self->state[STATE_NOW]);
  totals_restore(layout, &totals, &self->work);
}

/* ---- Archives */

static const char *const SKETCH_ARRAY = "collision_sketch";
enum { SKETCH_VALUES = 3 * TT_MAX_CORES, MOST_SPARE = 1 << 15 };

Status vlasov_train_save_collisions(Distribution *f, Archive *archive) {
  if (f->species->collisions == COLLISIONS_NONE) return STATUS_OK;
  double values[SKETCH_VALUES];
  for (int axis = 0, i = 0; axis < 3; axis++)
    for (int k = 0; k < TT_MAX_CORES; k++) values[i++] = as_train(f)->memory.collision_sketch[axis].spare[k];
  const Slab slab = slab_whole(SKETCH_VALUES);
  return archive->put(archive, SKETCH_ARRAY, &slab, values);
}

Status vlasov_train_load_collisions(Distribution *f, Archive *archive) {
  double values[SKETCH_VALUES] = {0};
  const Slab slab = slab_whole(SKETCH_VALUES);
  if (archive->has(archive, SKETCH_ARRAY)) TRY(archive->get(archive, SKETCH_ARRAY, &slab, values));
  for (int i = 0; i < SKETCH_VALUES; i++) {
    if (!(values[i] >= 0 && values[i] < MOST_SPARE))
      return status_error(STATUS_REFUSED, "its array %s does not belong to a train", SKETCH_ARRAY);
    as_train(f)->memory.collision_sketch[i / TT_MAX_CORES].spare[i % TT_MAX_CORES] = (int)values[i];
  }
  return STATUS_OK;
}
