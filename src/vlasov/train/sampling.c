#include "vlasov/train/sampling.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/progress.h"
#include "dg/peak.h"
#include "vlasov/train/operators.h"

/* The entries that are looked at before a function is accepted, and the ranks spent on digits that the
 * tolerance does not ask for. */
enum { WIDE_PROBE = 1 << 22, POLISH_RANKS = 16 };

typedef struct {
  const Function *function;
  Coordinate coordinate[CROSS_MAX_ARGUMENTS];
  double time;
  Status status;
  const Team *team;
  double values, most_values; /* so far on this process; and on all, or 0 for no limit */
} Sampled;

/* After a bad value this gives zeros, so that all processes reach the point where they can agree on it. */
static void evaluate(void *context, Matrix arguments, double *out) {
  Sampled *sampled = context;
  double at[COORDINATE_COUNT] = {[AT_TIME] = sampled->time};
  sampled->values += arguments.rows;
  for (int i = 0; i < arguments.rows; i++) {
    for (int j = 0; j < arguments.columns; j++) at[sampled->coordinate[j]] = *matrix_at(arguments, i, j);
    if (sampled->status == STATUS_OK) {
      sampled->status = function_sample(sampled->function, at, &out[i]);
      if (sampled->status != STATUS_OK) out[i] = 0;
    } else {
      out[i] = sampled->function->evaluate(sampled->function->context, at);
      if (!isfinite(out[i])) out[i] = 0;
    }
  }
}

static bool gives_up(void *context) {
  Sampled *sampled = context;
  if (sampled->status == STATUS_OK)
    sampled->status = progress_tell("finding a train for", sampled->function->origin, -1);
  double sums[2] = {sampled->status != STATUS_OK, sampled->values};
  team_sum(sampled->team, sums, 2);
  return sums[0] > 0 || (sampled->most_values > 0 && sums[1] > sampled->most_values);
}

static Sampler sampler_of(const Layout *layout, const Train *fused, Sampled *sampled) {
  Sampler sampler = {.shape = fused, .evaluate = evaluate, .context = sampled};
  for (int k = 0; k < fused->order; k++) {
    const Mesh *mesh = layout->direction[layout->sequence[k]].mesh;
    for (int a = 0; a < mesh->dimensions; a++, sampler.arguments++) {
      sampled->coordinate[sampler.arguments] = mesh->axis[a].coordinate;
      sampler.core[sampler.arguments] = k;
      sampler.values[sampler.arguments] = mesh->position[a];
    }
  }
  return sampler;
}

SamplingGoal sampling_goal_of(const TrainSettings *settings) {
  return (SamplingGoal){.tolerance =
                            settings->tolerance > 0 ? settings->tolerance : AUTOMATIC_SAMPLING_TOLERANCE,
                        .cap = settings->max_rank ? 2 * settings->max_rank + POLISH_RANKS : 0,
                        .rough = settings->rough};
}

/* The entry at which one part of the function peaks. */
static Entry peak_entry(const Layout *layout, const Sampled *sampled, int part) {
  Axis axes[MAX_AXES];
  int count = 0;
  for (int k = 0; k < layout->directions; k++) {
    const Mesh *mesh = layout->direction[layout->sequence[k]].mesh;
    for (int a = 0; a < mesh->dimensions; a++) axes[count++] = mesh->axis[a];
  }
  const Gauss *gauss = &layout->direction[SPACE].mesh->gauss;
  const Peak peak =
      function_peak(sampled->function, part, axes, count, gauss, (Bounds){sampled->time, sampled->time});
  const int *point = peak.point;
  Entry entry = {0};
  for (int k = 0; k < layout->directions; k++) {
    const Mesh *mesh = layout->direction[layout->sequence[k]].mesh;
    int cell = 0, node = 0, nodes = 1;
    for (int a = 0; a < mesh->dimensions; a++, point++) {
      cell = cell * mesh->axis[a].cells + *point / gauss->count;
      node = node * gauss->count + *point % gauss->count;
      nodes *= gauss->count;
    }
    entry.index[k] = cell * nodes + node;
  }
  return entry;
}

/* In scratch. */
static CrossGoal cross_goal_of(const Layout *layout, const Sampled *sampled, SamplingGoal goal,
                               double probe) {
  Entry *peaks = SCRATCH(Entry, sampled->function->parts);
  for (int part = 0; part < sampled->function->parts; part++) peaks[part] = peak_entry(layout, sampled, part);
  return (CrossGoal){.relative_error = fmax(0.01 * goal.tolerance, 1e-14),
                     .max_rank = goal.cap ? goal.cap : goal.most_rank,
                     .wide_probe = probe,
                     .hints = sampled->function->parts,
                     .hint = peaks};
}

/* Agrees on how the sampling went, whose last probe found a relative `error`. */
static Status outcome(const Layout *layout, const Sampled *sampled, SamplingGoal goal, double error) {
  TRY(team_agree(layout->team, sampled->status));
  if (goal.cap || error <= fmax(goal.tolerance, 1e-12)) return STATUS_OK;
  return status_error(
      STATUS_REFUSED,
      "%s could be sampled only to %.2g of its largest value, short of -tt_tol: smooth it, give a "
      "larger -tt_tol, or use -solver full",
      sampled->function->origin, error);
}

/* Where the full grid is an alternative, a train is not worth more samples than a quarter of that grid's. */
static double most_values(const Layout *layout, SamplingGoal goal) {
  double values = 1;
  for (int d = 0; d < layout->directions; d++)
    values *= (double)layout->direction[d].mesh->cells * layout->direction[d].mesh->nodes;
  return goal.most_rank ? values / 4 + 4.0 * WIDE_PROBE : 0;
}

/* Smooth formulas are cheap to take to round-off, and worth it: a perturbation below the tolerance lives on
 * in the moments. The last pass checks that those extra pivots did no harm. */
static Status sample_with_care(const Layout *layout, const Function *function, SamplingGoal goal,
                               Pivots *pivots, Train *fused) {
  SCRATCH_SCOPE;
  Sampled sampled = {.function = function, .team = layout->team, .most_values = most_values(layout, goal)};
  Sampler sampler = sampler_of(layout, fused, &sampled);
  CrossGoal cross_goal = cross_goal_of(layout, &sampled, goal, goal.rough ? WIDE_PROBE / 16.0 : WIDE_PROBE);
  cross_goal.gives_up = gives_up;
  const Status first = outcome(layout, &sampled, goal, tt_cross(&sampler, cross_goal, pivots, fused));
  if (goal.rough || (first != STATUS_OK && (goal.most_rank || gives_up(&sampled)))) return first;

  int rank = 0;
  for (int bond = 0; bond < fused->order - 1; bond++) rank = max_int(rank, pivots->count[bond]);
  tt_cross(
      &sampler,
      (CrossGoal){.relative_error = 1e-14, .max_rank = rank + POLISH_RANKS, .key = 1, .gives_up = gives_up},
      pivots, fused);
  cross_goal.wide_probe /= 16;
  cross_goal.key = 2;
  return outcome(layout, &sampled, goal, tt_cross(&sampler, cross_goal, pivots, fused));
}

/* A fused core is the sum over nodes j of its entries at node j of each cell, times a node core that is one
 * at node j and passes on the bond that runs through it. */
static const DirectionFactor *split_core(Core fused, const Direction *direction, int through) {
  int nodes = direction->mesh->nodes;
  DirectionFactor *factor = direction_factor_new(nodes);
  Core *cores = SCRATCH(Core, 2L * nodes);
  for (int j = 0; j < nodes; j++) {
    Core cell = cores[j] = core_new(fused.left, direction->cells->points, fused.right);
    Core node = cores[nodes + j] = core_new(through, direction->nodes->points, through);
    for (size_t i = 0; i < core_size(cell); i++) cell.data[i] = fused.data[i * nodes + j];
    matrix_clear(core_matrix(node));
    for (int a = 0; a < through && node.count; a++) core_fibre(node, a, a)[j] = 1;
    factor->piece[j] = (Piece){factor_new(&cores[j], NULL, 1), factor_new(&cores[nodes + j], NULL, 1)};
  }
  return factor;
}

static void lay_out(const Layout *layout, const Train *fused, Train *out) {
  if (layout->kind == LAYOUT_FUSED) {
    train_copy(fused, out);
    return;
  }
  SCRATCH_SCOPE;
  Product product = {0};
  for (int k = 0; k < fused->order; k++) {
    int d = layout->sequence[k];
    product.along[d] = split_core(fused->core[k], &layout->direction[d],
                                  layout->kind == LAYOUT_INTERLEAVED ? fused->core[k].right : 1);
  }
  Sum sum = sum_begin(out);
  operator_add_to_sum(&(TrainFactors){.layout = layout}, product, &sum);
  sum_finish(&sum);
  sum_form(&sum, out);
}

static void weigh_cores(const Layout *layout, Train *train) {
  for (int k = 0; k < train->order; k++) {
    Matrix fibres = core_fibres(train->core[k]);
    for (int f = 0; f < fibres.columns; f++)
      for (int i = 0; i < fibres.rows; i++) *matrix_at(fibres, i, f) *= layout->root_weight[k][i];
  }
}

Train sampling_shape(const Layout *layout) {
  Mode modes[MAX_DIRECTIONS];
  for (int k = 0; k < layout->directions; k++) {
    const Mesh *mesh = layout->direction[layout->sequence[k]].mesh;
    modes[k] = (Mode){mesh->cells, mesh->nodes};
  }
  Train shape = train_create(layout->team, modes, layout->directions);
  for (int k = 0; k < layout->directions; k++)
    if (layout->sequence[k] == SPACE) shape.number[k] = layout_cell_numbers(layout);
  return shape;
}

static Status finish(const Layout *layout, Status status, Train *fused, Train *out) {
  if (status == STATUS_OK) {
    lay_out(layout, fused, out);
    weigh_cores(layout, out);
  }
  train_destroy(fused);
  return status;
}

Status sample_function(const Layout *layout, const Function *function, SamplingGoal goal, Train *out) {
  Train fused = sampling_shape(layout);
  Pivots pivots = {0};
  Status status = sample_with_care(layout, function, goal, &pivots, &fused);
  pivots_destroy(&pivots);
  return finish(layout, status, &fused, out);
}

/* While the function is zero its old pivots stay, since they are the best guess at where it will come back.
 */
Status sample_function_again(const Layout *layout, const Function *function, double time, SamplingGoal goal,
                             double probe, Pivots *pivots, Train *out) {
  SCRATCH_SCOPE;
  Train fused = sampling_shape(layout);
  Sampled sampled = {.function = function, .time = time};
  Sampler sampler = sampler_of(layout, &fused, &sampled);
  CrossGoal cross_goal = cross_goal_of(layout, &sampled, goal, probe);
  memcpy(&cross_goal.key, &time, sizeof time); /* each time probes other fibres */
  Pivots before = *pivots;
  double error = tt_cross(&sampler, cross_goal, pivots, &fused);
  if (pivots->count[0] == 0 && pivots->count[1] == 0 && pivots->count[2] == 0)
    memcpy(pivots->count, before.count, sizeof before.count);
  return finish(layout, outcome(layout, &sampled, goal, error), &fused, out);
}
