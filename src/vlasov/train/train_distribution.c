/* The train as a Distribution: its life, and the methods that read it or act on it as a whole. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/prices.h"
#include "tt/contract.h"
#include "tt/fetch.h"
#include "vlasov/outflow.h"
#include "vlasov/train/block_reader.h"
#include "vlasov/train/inflow.h"
#include "vlasov/train/state.h"
#include "vlasov/train/train_distribution.h"
#include "vlasov/train/velocity_mesh.h"

/* Error control cannot know yet how faint a seed matters, so it keeps the start whole. */
static double start_tolerance(const TrainSettings *settings) {
  return settings->tolerance > 0 ? settings->tolerance : LEAST_TOLERANCE;
}

static Status rounded_start(const TrainDistribution *self, Train *out, Truncated *rounding) {
  SamplingGoal goal = sampling_goal_of(&self->base.species->train);
  goal.most_rank = self->most_start_rank;
  TRY(sample_function(&self->layout, &self->base.species->start, goal, out));
  Truncation truncation = self->truncation;
  truncation.tolerance = start_tolerance(&self->base.species->train);
  *rounding = tt_round(out, truncation);
  scratch_trim();
  if (isfinite(rounding->norm)) return STATUS_OK;
  return status_error(STATUS_REFUSED, "%s is too large: its square overflows",
                      self->base.species->start.origin);
}

static Status start(Distribution *f) {
  TrainDistribution *self = as_train(f);
  Truncated rounding;
  TRY(rounded_start(self, &self->state[STATE_NOW], &rounding));
  self->memory = (StageMemory){.capped_error = rounding.capped ? rounding.error : 0};
  self->change = (Change){0};
  return STATUS_OK;
}

static Status start_density(Distribution *f, double *density) {
  TrainDistribution *self = as_train(f);
  TRY(inflow_sample(self, &f->species->start, 0, &self->inflows.start, 0));
  vlasov_train_moments(self, self->inflows.start.piece, &(Moments){.density = density});
  return STATUS_OK;
}

static Status mix(Distribution *f, const double *kept, const double *of_start) {
  SCRATCH_SCOPE;
  TrainDistribution *self = as_train(f);
  const Train *trains[2] = {&self->state[STATE_NOW], self->inflows.start.piece};
  const double *factor[2] = {kept, of_start};
  Sum sum = sum_begin(&self->work);
  for (int k = 0; k < 2 && factor[k]; k++) {
    const TrainFactors term = train_factors(&self->layout, trains[k]);
    operator_add_to_sum(&term, (Product){{[SPACE] = operator_multiply(&term, SPACE, 1, factor[k])}}, &sum);
  }
  sum_finish(&sum);
  sum_form(&sum, &self->work);
  train_copy(&self->work, &self->state[STATE_NOW]);
  const Truncated result = tt_round(&self->state[STATE_NOW], self->truncation);
  if (result.capped) self->memory.capped_error = fmax(self->memory.capped_error, result.error);
  return isfinite(result.norm) ? STATUS_OK
                               : status_error(STATUS_FAILED, "the distribution is no longer finite");
}

static void moments(Distribution *f, const Moments *wanted) {
  vlasov_train_moments(as_train(f), &as_train(f)->state[STATE_NOW], wanted);
}

static double norm(Distribution *f) {
  return train_core_norm(&as_train(f)->state[STATE_NOW], 0);
}

static Storage storage(const Distribution *f) {
  const TrainDistribution *self = as_train(f);
  const Train *train = &self->state[STATE_NOW];
  Storage result = {.bonds = train->order - 1,
                    .compression = 1 / train_stored_values(train),
                    .capped_error = self->memory.capped_error,
                    .tolerance = self->truncation.tolerance,
                    .too_faint = self->change.too_faint};
  for (int k = 0; k < train->order; k++) result.compression *= mode_size(train->mode[k]);
  for (int bond = 0; bond < result.bonds; bond++) result.rank[bond] = train->core[bond].right;
  return result;
}

/* An array over this process's points of space and all of velocity, in the order of the method `values`. */
static Dense slab_of(const Layout *layout, double *values) {
  size_t point_stride[MAX_DIRECTIONS], stride = 1;
  for (int d = layout->directions - 1; d >= 0; d--) {
    point_stride[d] = stride;
    stride *= (size_t)layout->direction[d].mesh->cells * layout->direction[d].mesh->nodes;
  }
  Dense slab = {.values = values, .home = layout->direction[SPACE].cell_core};
  layout_strides(layout, point_stride, slab.stride);
  return slab;
}

static void values(Distribution *f, Range cells, double *out) {
  const TrainDistribution *self = as_train(f);
  Dense slab = slab_of(&self->layout, out);
  int block = self->layout.mode[slab.home].block;
  tt_expand(&self->state[STATE_NOW], NULL, (Range){cells.first * block, cells.count * block}, &slab);
}

static void project(Distribution *f, int velocity_axis, double *out) {
  const TrainDistribution *self = as_train(f);
  const Layout *layout = &self->layout;
  const Train *train = &self->state[STATE_NOW];
  const Mesh *kept = self->velocity[1 + velocity_axis].mesh;
  int length = kept->cells * kept->nodes;

  const double *vectors[TT_MAX_CORES] = {0};
  for (int d = 1; d < layout->directions; d++) {
    const Direction *direction = &layout->direction[d];
    if (direction->mesh == kept) continue;
    vectors[direction->cell_core] = layout->root_weight[direction->cell_core];
    if (direction->node_core != NO_CORE)
      vectors[direction->node_core] = layout->root_weight[direction->node_core];
  }
  Dense plane = {.values = out, .home = layout->direction[SPACE].cell_core};
  layout_strides(layout, (size_t[MAX_DIRECTIONS]){length, 1, 1, 1}, plane.stride);
  tt_expand(train, vectors, (Range){0, train->core[plane.home].count}, &plane);

  for (int i = 0; i < f->space->points; i++)
    for (int j = 0; j < length; j++)
      *out++ /= f->space->root_weight[i] * sqrt(axis_weight(kept->axis, &kept->gauss, j % kept->gauss.count));
}

static void reverse_core(Train *train, int k) {
  SCRATCH_SCOPE;
  if (k == NO_CORE) return;
  Core reversed = core_reversed(train->team, train->mode[k], train->core[k]);
  if (reversed.count) matrix_copy(core_fibres(reversed), core_fibres(train->core[k]));
}

static void mirror(Distribution *f) {
  TrainDistribution *self = as_train(f);
  for (int d = 1; d < self->layout.directions; d++) {
    reverse_core(&self->state[STATE_NOW], self->layout.direction[d].cell_core);
    reverse_core(&self->state[STATE_NOW], self->layout.direction[d].node_core);
  }
}

static Status distance_from_start(Distribution *f, const double *scale, double *distance) {
  TrainDistribution *self = as_train(f);
  Truncated rounding;
  TRY(rounded_start(self, &self->state[STATE_FIRST], &rounding));

  SCRATCH_SCOPE;
  TrainFactors now = train_factors(&self->layout, &self->state[STATE_NOW]);
  TrainFactors first = train_factors(&self->layout, &self->state[STATE_FIRST]);
  Sum difference = sum_begin(&self->work);
  operator_add_to_sum(&now, (Product){0}, &difference);
  operator_add_to_sum(&first, (Product){{[SPACE] = operator_multiply(&first, SPACE, -1, scale)}},
                      &difference);
  sum_finish(&difference);
  tt_orthonormalise_sum(&difference, &self->work);
  *distance = train_core_norm(&self->work, self->work.order - 1);
  return STATUS_OK;
}

static void destroy(Distribution *f) {
  TrainDistribution *self = as_train(f);
  for (int state = 0; state < STATE_COUNT; state++) train_destroy(&self->state[state]);
  train_destroy(&self->work);
  train_destroy(&self->over_gamma);
  gamma_tables_destroy(&self->gamma);
  for (int wall = 0; wall < 6; wall++) inflow_destroy(&self->inflows.reservoir[wall / 2][wall % 2]);
  inflow_destroy(&self->inflows.source);
  inflow_destroy(&self->inflows.start);
  for (int k = 0; k < self->layout.cores; k++) {
    free(self->kept.polynomials[k].data);
    free(self->tests[k].data);
  }
  for (int d = 1; d < self->layout.directions; d++) {
    VelocityAxis *axis = &self->velocity[d];
    free(axis->absolute);
    free(axis->leaving[0]);
    free(axis->leaving[1]);
    train_destroy(&axis->dissipation);
    magnitude_destroy(&axis->magnitude);
    mesh_destroy(&axis->mesh);
  }
  layout_destroy(&self->layout);
  free(self);
}

/* The upper end loses (T + |T|)/2 times the face value, and the lower end (|T| - T)/2 times it. */
static void tabulate(VelocityAxis *axis) {
  const Mesh *mesh = axis->mesh;
  axis->absolute = NEW(double, mesh->points);
  axis->leaving[0] = NEW(double, mesh->points);
  axis->leaving[1] = NEW(double, mesh->points);
  for (int i = 0; i < mesh->points; i++) {
    int point = mesh->own.first * mesh->nodes + i, cell = point / mesh->gauss.count,
        node = point % mesh->gauss.count;
    double upper = cell == mesh->axis->cells - 1 ? mesh->gauss.at_upper[node] : 0;
    double lower = cell == 0 ? mesh->gauss.at_lower[node] : 0;
    axis->absolute[i] = fabs(mesh->position[0][i]);
    axis->leaving[0][i] = (upper - lower) / (2 * mesh->weight[i]);
    axis->leaving[1][i] = (upper + lower) / (2 * mesh->weight[i]);
  }
}

Distribution *train_distribution_create(const Mesh *space, const Species *species, Flux flux) {
  static const DistributionMethods methods = {.start = start,
                                              .stage = vlasov_train_stage,
                                              .collide = vlasov_train_collide,
                                              .start_density = start_density,
                                              .mix = mix,
                                              .outflow = outflow_by_integrals,
                                              .moments = moments,
                                              .integrals = vlasov_train_integrals,
                                              .norm = norm,
                                              .storage = storage,
                                              .project = project,
                                              .values = values,
                                              .block_reader = vlasov_train_block_reader,
                                              .mirror = mirror,
                                              .distance_from_start = distance_from_start,
                                              .save = vlasov_train_save,
                                              .load = vlasov_train_load,
                                              .destroy = destroy};
  const TrainSettings *settings = &species->train;
  TrainDistribution *self = NEW(TrainDistribution, 1);
  self->base = (Distribution){&methods, space, species, flux, .is_train = true};
  self->truncation = (Truncation){start_tolerance(settings), settings->max_rank, &self->kept, .guard = true};

  int directions = 1 + species->velocity_axes;
  const Mesh *meshes[MAX_DIRECTIONS] = {space};
  for (int d = 1; d < directions; d++) {
    meshes[d] = self->velocity[d].mesh = velocity_mesh_create(space, species, d - 1);
    tabulate(&self->velocity[d]);
  }
  self->layout = layout_create(meshes, species);
  for (int d = 1; d < directions; d++) {
    self->velocity[d].magnitude = magnitude_create(&self->layout, d);
    self->velocity[d].dissipation = layout_train(&self->layout);
  }
  for (int state = 0; state < STATE_COUNT; state++) self->state[state] = layout_train(&self->layout);
  self->work = layout_train(&self->layout);
  self->over_gamma = layout_train(&self->layout);
  if (species->inverse_light_speed > 0) self->gamma = gamma_tables_create(&self->layout, species);
  vlasov_train_prepare_moments(self);
  return &self->base;
}

double train_distribution_bytes(const Mesh *space, const Species *species) {
  enum { VALUES_FOR_A_POINT = 200 }; /* of a core, its copies and its sketches, at ranks of about 5 */
  double points = space->points;
  for (int a = 0; a < species->velocity_axes; a++)
    points += ceil((double)species->velocity[a].cells / space->team->size) * space->gauss.count;
  return points * VALUES_FOR_A_POINT * sizeof(double);
}

/* A stage multiplies each core by a sketch a dozen columns wider than the rank, for each of its terms. */
double train_distribution_stage_seconds(const Distribution *train, int rank) {
  const Layout *layout = &as_train(train)->layout;
  double seconds = 0;
  for (int k = 0; k < layout->cores; k++) {
    double entries = mode_share(layout->mode[k], layout->team, 0).count * (double)rank;
    if (k > 0 && k < layout->cores - 1) entries *= rank;
    seconds += 1e-9 * (PRICE_CORE + PRICE_SKETCH_ENTRY * entries * (rank + 12));
  }
  return seconds;
}

int train_distribution_rank_for(const Distribution *train, double seconds) {
  enum { MOST = 1 << 12 };
  int rank = 0;
  while (rank < MOST && train_distribution_stage_seconds(train, rank + 1) < seconds) rank++;
  return rank;
}

void train_distribution_limit_start(Distribution *train, int rank) {
  as_train(train)->most_start_rank = rank;
}

static Status compress_other(const TrainDistribution *self, Distribution *other, Train *out) {
  const Mesh *space = other->space;
  size_t size = space->points * (size_t)species_velocity_points(other->species, space->gauss.count - 1);
  Dense slab = slab_of(&self->layout, NEW(double, size));
  other->methods->values(other, (Range){0, space->own.count}, slab.values);
  Status status = tt_svd(&slab, self->truncation.tolerance, out);
  free(slab.values);
  return status;
}

Status train_distribution_needed_ranks(const Distribution *train, Distribution *other, int rank[MAX_BONDS]) {
  Train needed = layout_train(&as_train(train)->layout);
  Status status = compress_other(as_train(train), other, &needed);
  for (int bond = 0; bond < needed.order - 1; bond++) rank[bond] = needed.core[bond].right;
  train_destroy(&needed);
  return status;
}

Status train_distribution_copy(Distribution *train, Distribution *other) {
  TrainDistribution *self = as_train(train);
  TRY(compress_other(self, other, &self->state[STATE_NOW]));
  tt_round(&self->state[STATE_NOW], self->truncation);
  return STATUS_OK;
}
