/* A model of the time of a stage on the full grid, which -solver auto weighs against a train's. */
#pragma once

#include "vlasov/block_plan.h"

/* On the busiest process, in the prices of base/prices.h. */
double full_grid_stage_seconds(const Mesh *mesh, const Species *species, BlockPlan plan, Flux flux);
