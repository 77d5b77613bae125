#include "vlasov/saved.h"

#include <math.h>

#include "base/memory.h"

SavedBlock saved_block(const Distribution *f, const SavedDistribution *saved) {
  const PhaseBlock *block = f->block;
  const int dimensions = f->space->dimensions;
  SavedBlock held = {.takes_part = f->space->team->rank <
                                   block->plan.space_parts * block_plan_velocity_parts(block->plan),
                     .nodes = (int)pow(saved->degree + 1, dimensions),
                     .at_point = 1};
  if (held.takes_part) held.cells[0] = mesh_projection_share(block->space->team, saved->space, dimensions);
  for (int a = 0; a < block->axes; a++) {
    held.cells[1 + a] = partition_share(saved->velocity[a].cells, block->plan.parts[a], block->part[a]);
    held.at_point *= (size_t)held.cells[1 + a].count * (saved->degree + 1);
  }
  return held;
}

double particle_counts_factor(ParticleCounts counts) {
  double factor = counts.saved / counts.projected;
  return isfinite(factor) && factor > 0 && fabs(factor - 1) > 1e-13 ? factor : 1;
}

double saved_root_weight(const Axis axes[], int dimensions, int degree, int node) {
  const Gauss gauss = gauss_rule(degree);
  double weight = 1;
  for (int a = dimensions - 1; a >= 0; a--, node /= gauss.count)
    weight *= axis_weight(&axes[a], &gauss, node % gauss.count);
  return sqrt(weight);
}

double distribution_particles(Distribution *f) {
  SCRATCH_SCOPE;
  double *density = SCRATCH(double, f->space->points), particles = 0;
  f->methods->moments(f, &(Moments){.density = density});
  for (int i = 0; i < f->space->points; i++) particles += f->space->weight[i] * density[i];
  team_sum(f->space->team, &particles, 1);
  return particles;
}
