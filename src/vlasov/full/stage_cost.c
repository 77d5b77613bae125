#include "vlasov/full/stage_cost.h"

#include <math.h>

#include "vlasov/full/tiles.h"

/* Nanoseconds. A least-squares fit to tools/bench/bench_stage on 170 grids from 1D1V to 3D3V, at all degrees
 * and with all fluxes, from a thousand values to thirty million. It meets 19 of 20 within a fifth. */
static const double STAGE = 830, LINE = 10.7, FORCE_AT_A_POINT = 24;

/* For a value and an axis. A stencil takes n products, and shares the work on its faces among its n nodes. A
 * flux with two sides adds more products along velocity, and 1/gamma more again. */
static const double PRODUCT = 0.067, FACES = 0.36, TWO_SIDES = 0.040, OVER_GAMMA = 0.144;

/* For a value that has left the core's own cache: in each axis's pass, and for a second sweep. And for one
 * that has left the shared cache too. */
static const double FAR_PASS = 0.11, SECOND_SWEEP = 0.36, FROM_MEMORY = 1.17;

/* As WORK_COLLECTIVES, for each time that the processes wait for each other. */
static const double WAIT = 2000;

/* The share of the values outside a cache: none up to `fit`, all from `spill` on. */
static double share_outside(double values, double fit, double spill) {
  return fmin(fmax(log(values / fit) / log(spill / fit), 0), 1);
}

double full_grid_stage_seconds(const Mesh *mesh, const Species *species, BlockPlan plan, Flux flux) {
  const BlockSize size = block_plan_size(mesh, species, plan);
  const double n = mesh->gauss.count, pushes = species->velocity_axes, axes = mesh->dimensions + pushes;
  const double nodes = pow(n, axes), rows = size.space_cells * nodes;
  const double values = rows * ceil(size.velocity_cells / SPAN_UNIT) * SPAN_UNIT;
  const double layer =
      size.velocity_cells / partition_share(species->velocity[0].cells, plan.parts[0], 0).count;

  double for_a_value = axes * (PRODUCT * n + FACES / n);
  const bool magnetic = pushes > 1;
  if (magnetic && species->inverse_light_speed > 0)
    for_a_value += pushes * n * OVER_GAMMA;
  else if (flux == FLUX_LAX || (magnetic && flux == FLUX_SPLIT))
    for_a_value += pushes * n * TWO_SIDES;
  const bool twice = tiling_sweeps_twice(mesh->dimensions, nodes, size.velocity_cells, layer);
  for_a_value += share_outside(values, 6e4, 2.5e5) * (FAR_PASS * axes + SECOND_SWEEP * twice);
  for_a_value += share_outside(values, 1e6, 1e7) * FROM_MEMORY;

  const double interior = values * for_a_value + LINE * rows / n * axes +
                          FORCE_AT_A_POINT * size.space_cells * mesh->nodes * pushes;
  const int waits =
      mesh->team->size == 1 ? 0 : 1 + (flux == FLUX_LAX) + 3 * (block_plan_velocity_parts(plan) > 1);
  return 1e-9 * (STAGE + WAIT * waits + interior * block_size_surcharge(mesh, size));
}
