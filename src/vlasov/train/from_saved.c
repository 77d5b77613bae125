/* The projection acts on each direction alone, and so on one core of a fused train. The saved train is
 * therefore fused in this run's order, projected core by core, and laid out anew. */
#include "vlasov/train/from_saved.h"

#include <math.h>

#include "base/memory.h"
#include "tt/contract.h"
#include "tt/rearrange.h"
#include "vlasov/train/saved_cores.h"
#include "vlasov/train/state.h"

/* In another order, the errors that a train was truncated to would need very high ranks. So an exchange of
 * two cores may lose this share of them; there are at most a dozen exchanges. */
static const double EXCHANGE_SHARE = 0.01;

static double saved_particles(const Distribution *f, const SavedDistribution *saved, const Train *train,
                              const CoreRoles *roles) {
  SCRATCH_SCOPE;
  Matrix tests[TT_MAX_CORES] = {0};
  for (int k = 0; k < train->order; k++) {
    int dimensions = 0;
    const Axis *axes = saved_axes(f, saved, roles->of[k].direction, &dimensions);
    const int block = train->mode[k].block;
    tests[k] = matrix_new(train->core[k].count, 1);
    for (int i = 0; i < tests[k].rows; i++)
      tests[k].data[i] = roles->of[k].kind == INDEX_CELL ? 1
                         : i < block ? saved_root_weight(axes, dimensions, saved->degree, i)
                                     : tests[k].data[i - block];
  }
  Core small[TT_MAX_CORES];
  tt_test_cores(train, tests, small);
  Matrix product = matrix_identity(1, 1);
  for (int k = 0; k < train->order; k++)
    product = matrix_product(product, matrix_view(small[k].data, small[k].left, small[k].right));
  return product.data[0];
}

/* Brings the cores from one arrangement into another, by exchanges of neighbours. */
static Status arrange(Train *train, CoreRoles roles, CoreRoles wanted, double tolerance) {
  for (int place = 0; place < roles.count; place++) {
    int k = place;
    while (roles.of[k].direction != wanted.of[place].direction || roles.of[k].kind != wanted.of[place].kind)
      k++;
    for (; k > place; k--) {
      TRY(tt_swap(train, k - 1, tolerance));
      roles.of[k] = roles.of[k - 1];
    }
  }
  return STATUS_OK;
}

static Status fuse(const SavedDistribution *saved, const Layout *layout, double tolerance, Train *train) {
  const int directions = layout->directions;
  if (saved->layout != LAYOUT_FUSED) {
    TRY(arrange(train, core_roles(saved->layout, saved->sequence, directions),
                core_roles(LAYOUT_INTERLEAVED, saved->sequence, directions), tolerance));
    for (int k = 0; k < directions; k++) tt_merge(train, k);
  }
  return arrange(train, core_roles(LAYOUT_FUSED, saved->sequence, directions),
                 core_roles(LAYOUT_FUSED, layout->sequence, directions), tolerance);
}

/* The fused train on this run's grid. The projection works on whole cells, and the layout may share a
 * velocity axis out by points. */
static Train project(const TrainDistribution *self, const SavedDistribution *saved, const Train *old) {
  const Layout *layout = &self->layout;
  const Mesh *space = self->base.space;
  Mesh *lines[MAX_DIRECTIONS] = {0};
  Mode modes[MAX_DIRECTIONS];
  for (int k = 0; k < old->order; k++) {
    const int d = layout->sequence[k];
    if (d != SPACE)
      lines[k] = mesh_create(layout->team, &self->base.species->velocity[d - 1], 1, space->gauss.count - 1);
    const Mesh *mesh = lines[k] ? lines[k] : space;
    modes[k] = (Mode){mesh->cells, mesh->nodes};
  }
  Train train = train_create(layout->team, modes, old->order);
  for (int k = 0; k < old->order; k++) {
    SCRATCH_SCOPE;
    const int d = layout->sequence[k];
    const Mesh *mesh = lines[k] ? lines[k] : space, *shared = layout->direction[d].mesh;
    int dimensions = 0;
    const Matrix in = matrix_transpose(core_fibres(old->core[k])), out = matrix_new(in.rows, mesh->points);
    mesh_project(saved_axes(&self->base, saved, d, &dimensions), saved->degree, mesh, VALUES_SCALED, in.rows,
                 in.data, out.data);
    matrix_copy(matrix_transpose(out),
                core_fibres(train_resize(&train, k, old->core[k].left, old->core[k].right)));
    tt_reshare(&train, k, (Mode){shared->cells, shared->nodes});
    mesh_destroy(&lines[k]);
  }
  return train;
}

static Status lay_out(const Layout *layout, double tolerance, Train *train) {
  if (layout->kind == LAYOUT_FUSED) return STATUS_OK;
  for (int k = layout->directions - 1; k >= 0; k--) tt_split(train, k);
  return arrange(train, core_roles(LAYOUT_INTERLEAVED, layout->sequence, layout->directions),
                 core_roles(layout->kind, layout->sequence, layout->directions), tolerance);
}

static Status convert(TrainDistribution *self, const SavedDistribution *saved, Train *train) {
  double tolerance = 0;
  TRY(saved_cores_tolerance(saved, &tolerance));
  tolerance = fmax(EXCHANGE_SHARE * fmax(tolerance, self->truncation.tolerance), LEAST_TOLERANCE);
  TRY(fuse(saved, &self->layout, tolerance, train));
  Train projected = project(self, saved, train);
  train_destroy(train);
  *train = projected;
  return lay_out(&self->layout, tolerance, train);
}

Status train_start_from_saved(Distribution *f, const SavedDistribution *saved, ParticleCounts *counts) {
  TrainDistribution *self = as_train(f);
  Train train, *now = &self->state[STATE_NOW];
  Status status = saved_cores_read(f, saved, &train);
  if (status == STATUS_OK) {
    const CoreRoles roles = core_roles(saved->layout, saved->sequence, self->layout.directions);
    counts->saved = saved_particles(f, saved, &train, &roles);
    status = convert(self, saved, &train);
  }
  if (status == STATUS_OK) train_copy(&train, now);
  train_destroy(&train);
  TRY(status);

  const Truncated rounding = tt_round(now, self->truncation);
  self->memory.capped_error = rounding.capped ? rounding.error : 0;
  counts->projected = distribution_particles(f);
  matrix_scale(core_matrix(now->core[0]), particle_counts_factor(*counts));
  return STATUS_OK;
}
