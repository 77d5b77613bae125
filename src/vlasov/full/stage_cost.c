#include "vlasov/full/stage_cost.h"

#include <math.h>

#include "base/prices.h"
#include "vlasov/full/tiles.h"

/* The share of the values outside a cache: none up to `fit`, all from `spill` on. */
static double share_outside(double values, double fit, double spill) {
  return fmin(fmax(log(values / fit) / log(spill / fit), 0), 1);
}

/* Of a block with these cells, without its faces. `layer` is its velocity cells in one cell of the first
 * axis. */
static double interior_nanoseconds(const Mesh *mesh, const Species *species, BlockSize size, double layer,
                                   Flux flux) {
  const double n = mesh->gauss.count, pushes = species->velocity_axes, axes = mesh->dimensions + pushes;
  const double nodes = pow(n, axes), rows = size.space_cells * nodes;
  const double values = rows * ceil(size.velocity_cells / SPAN_UNIT) * SPAN_UNIT;

  double for_a_value = axes * (PRICE_STENCIL_PRODUCT * n + PRICE_FACES / n);
  const bool magnetic = pushes > 1;
  if (magnetic && species->inverse_light_speed > 0)
    for_a_value += pushes * n * PRICE_OVER_GAMMA;
  else if (flux == FLUX_LAX || (magnetic && flux == FLUX_SPLIT))
    for_a_value += pushes * n * PRICE_TWO_SIDES;
  const bool twice = tiling_sweeps_twice(mesh->dimensions, nodes, size.velocity_cells, layer);
  for_a_value += share_outside(values, 6e4, 2.5e5) * (PRICE_FAR_PASS * axes + PRICE_SECOND_SWEEP * twice);
  for_a_value += share_outside(values, 1e6, 1e7) * PRICE_FROM_MEMORY;

  return values * for_a_value + PRICE_LINE * rows / n * axes +
         PRICE_FORCE_AT_A_POINT * size.space_cells * mesh->nodes * pushes;
}

double full_grid_lone_stage_nanoseconds(const Mesh *mesh, double space_cells, const Species *species,
                                        Flux flux) {
  const BlockSize size = {.space_cells = space_cells, .velocity_cells = species_velocity_points(species, 0)};
  return PRICE_STAGE +
         interior_nanoseconds(mesh, species, size, size.velocity_cells / species->velocity[0].cells, flux);
}

double full_grid_stage_seconds(const Mesh *mesh, const Species *species, BlockPlan plan, Flux flux) {
  const BlockSize size = block_plan_size(mesh, species, plan);
  const double layer =
      size.velocity_cells / partition_share(species->velocity[0].cells, plan.parts[0], 0).count;
  const double interior = interior_nanoseconds(mesh, species, size, layer, flux);
  const int waits =
      mesh->team->size == 1 ? 0 : 1 + (flux == FLUX_LAX) + 3 * (block_plan_velocity_parts(plan) > 1);
  return 1e-9 * (PRICE_STAGE + PRICE_COLLECTIVE * waits + interior * block_size_surcharge(mesh, size));
}
