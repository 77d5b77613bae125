#include "simulation/solver_choice.h"

#include <math.h>

#include "vlasov/full/full_distribution.h"
#include "vlasov/train/train_distribution.h"

/* The time that a train may lose, in steps of the full grid, before it is given up. The move itself costs
 * about two such steps; and a single costly step, in which |T| is sampled anew, should not cause one. */
static const double PATIENCE = 10;

/* The first step searches for its tolerance and its sketch, and so does its stage about this many times. */
static const double FIRST_STEP_STAGES = 8;

/* Full grids leave a fifth of the memory to the trains, the fields and MPI. */
static const double MEMORY_SHARE = 0.8;

static double full_stage_seconds(const Plasma *plasma, int s) {
  const Species *species = &plasma->problem->species[s];
  return full_distribution_stage_seconds(plasma->space, species, plasma->problem->flux) +
         collisions_full_step_seconds(&plasma->collisions[s], plasma->space, species) /
             plasma->integrator->stages;
}

double solver_choice_full_step_seconds(const Plasma *plasma, int species) {
  return plasma->integrator->stages * full_stage_seconds(plasma, species);
}

/* `full` says which species would be on the full grid. A snapshot needs one more copy of the largest, and of
 * a cell of space. */
static bool fit(const Plasma *plasma, const bool full[], FullGridBudget budget) {
  const Problem *problem = plasma->problem;
  const Mesh *space = plasma->space;
  double solutions = problem->check ? 2 : 1, held = 0, copy = 0, stored = 0;
  for (int s = 0; s < problem->species_count; s++) {
    if (!full[s]) continue;
    double at_point = species_velocity_points(&problem->species[s], problem->degree) * sizeof(double);
    held += solutions * plasma_distribution_bytes(problem, space, s, SOLVER_FULL);
    BlockValues block = block_plan_values(space, &problem->species[s]);
    copy = fmax(copy, (block.in_all + block.at_point * space->nodes) * sizeof(double));
    stored += solutions * at_point * space->cells * space->nodes;
  }
  double excess = held + copy - MEMORY_SHARE * budget.memory;
  team_max(space->team, &excess, 1);
  return excess <= 0 && stored <= budget.disk;
}

bool solver_choice_fits(const Plasma *plasma, int species, FullGridBudget budget) {
  bool full[MAX_SPECIES];
  for (int s = 0; s < plasma->problem->species_count; s++)
    full[s] = s == species || !plasma_holds_train(plasma, s);
  return fit(plasma, full, budget);
}

/* The ranks of a start differ from bond to bond, so its largest may well be twice the rank that breaks even.
 * A train that loses even at rank 3, which the first step reaches, need not start at all. */
void solver_choice_start_ranks(const Plasma *plasma, FullGridBudget budget, int most_rank[]) {
  bool full[MAX_SPECIES] = {0};
  for (int s = 0; s < plasma->problem->species_count; s++) {
    int break_even = train_distribution_rank_for(plasma->f[s], full_stage_seconds(plasma, s));
    full[s] = true;
    full[s] = fit(plasma, full, budget);
    most_rank[s] = !full[s] ? -1 : break_even < 3 ? 0 : 2 * break_even;
  }
}

void solver_choice_account(Plasma *plasma, bool first_step) {
  const int species = plasma->problem->species_count;
  const double stages = first_step ? FIRST_STEP_STAGES : plasma->integrator->stages;
  double seconds[MAX_SPECIES] = {0};
  bool any_train = false;
  for (int s = 0; s < species; s++) {
    any_train |= plasma_holds_train(plasma, s);
    if (plasma_holds_train(plasma, s)) seconds[s] = plasma->cost[s].step_seconds;
  }
  if (any_train) team_max(plasma->space->team, seconds, species);
  for (int s = 0; s < species; s++) {
    double slowdown = seconds[s] / (stages * full_stage_seconds(plasma, s)),
           *excess = &plasma->cost[s].excess;
    *excess = fmin(fmax(*excess + slowdown - 1, 0), 2 * PATIENCE);
  }
}

bool solver_choice_too_slow(const Plasma *plasma, int species) {
  return plasma->cost[species].excess > PATIENCE;
}
