/* The start of the train: cross sampling of the formula, with one core for each direction. */
#include <math.h>

#include "base/memory.h"
#include "vlasov/train/state.h"

/* The entries that are looked at before a start is accepted, and the ranks spent on digits that the tolerance
 * does not ask for. */
enum { WIDE_PROBE = 1 << 22, POLISH_RANKS = 16 };

/* What the start is sampled for under -tt_tol auto: a seed of 1e-8 then has four digits before the polish. */
static const double AUTOMATIC_TOLERANCE = 1e-10;

typedef struct {
  const Function *function;
  Coordinate coordinate[CROSS_MAX_ARGUMENTS];
  Status status;
} Start;

/* After a bad value this gives zeros, so that all processes reach the point where they can agree on it. */
static void evaluate(void *context, Matrix arguments, double *out) {
  Start *start = context;
  double at[COORDINATE_COUNT] = {0};
  for (int i = 0; i < arguments.rows; i++) {
    for (int j = 0; j < arguments.columns; j++) at[start->coordinate[j]] = *matrix_at(arguments, i, j);
    if (start->status == STATUS_OK) {
      start->status = function_sample(start->function, at, &out[i]);
      if (start->status != STATUS_OK) out[i] = 0;
    } else {
      out[i] = start->function->evaluate(start->function->context, at);
      if (!isfinite(out[i])) out[i] = 0;
    }
  }
}

/* Smooth formulas are cheap to take to round-off, and worth it: a perturbation below the tolerance lives on
 * in the moments. The last pass checks that those extra pivots did no harm. */
static Status sample(const Layout *layout, const Species *species, int most_rank, Train *fused) {
  Start start = {.function = &species->start};
  Sampler sampler = {.shape = fused, .evaluate = evaluate, .context = &start};
  for (int k = 0; k < fused->order; k++) {
    const Mesh *mesh = layout->direction[layout->sequence[k]].mesh;
    for (int a = 0; a < mesh->dimensions; a++, sampler.arguments++) {
      start.coordinate[sampler.arguments] = mesh->axis[a].coordinate;
      sampler.core[sampler.arguments] = k;
      sampler.values[sampler.arguments] = mesh->position[a];
    }
  }
  Pivots pivots = {0};
  int cap = species->train.max_rank ? 2 * species->train.max_rank + POLISH_RANKS : 0, rank = 0;
  double tolerance = species->train.tolerance > 0 ? species->train.tolerance : AUTOMATIC_TOLERANCE;
  CrossGoal goal = {.relative_error = fmax(0.01 * tolerance, 1e-14),
                    .max_rank = cap ? cap : most_rank,
                    .wide_probe = WIDE_PROBE};
  tt_cross(&sampler, goal, &pivots, fused);
  Status status = team_agree(layout->team, start.status);
  if (status == STATUS_OK) {
    for (int bond = 0; bond < fused->order - 1; bond++) rank = max_int(rank, pivots.count[bond]);
    tt_cross(&sampler, (CrossGoal){.relative_error = 1e-14, .max_rank = rank + POLISH_RANKS, .key = 1},
             &pivots, fused);
    goal.wide_probe /= 16;
    goal.key = 2;
    double error = tt_cross(&sampler, goal, &pivots, fused);
    status = team_agree(layout->team, start.status);
    if (status == STATUS_OK && !cap && error > fmax(tolerance, 1e-12))
      status =
          status_error(STATUS_REFUSED,
                       "%s could be sampled only to %.2g of its largest value, short of -tt_tol: smooth it, "
                       "give a larger -tt_tol, or use -solver full",
                       species->start.origin, error);
  }
  pivots_destroy(&pivots);
  return status;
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

Status vlasov_train_sample_start(const TrainDistribution *self, Train *out) {
  const Layout *layout = &self->layout;
  Mode modes[MAX_DIRECTIONS];
  for (int k = 0; k < layout->directions; k++) {
    const Mesh *mesh = layout->direction[layout->sequence[k]].mesh;
    modes[k] = (Mode){mesh->cells, mesh->nodes};
  }
  Train fused = train_create(layout->team, modes, layout->directions);
  Status status = sample(layout, self->base.species, self->most_start_rank, &fused);
  if (status == STATUS_OK) {
    lay_out(layout, &fused, out);
    weigh_cores(layout, out);
  }
  train_destroy(&fused);
  return status;
}
