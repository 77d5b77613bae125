/* A model of the time of a stage on the full grid, which -solver auto weighs against a train's. */
#pragma once

#include "vlasov/block_plan.h"

/* On the busiest process, in the prices of base/prices.h. */
double full_grid_stage_seconds(const Mesh *mesh, const Species *species, BlockPlan plan, Flux flux);

/* If one process held so many cells of space, of the mesh's kind. */
double full_grid_lone_stage_nanoseconds(const Mesh *mesh, double space_cells, const Species *species,
                                        Flux flux);
