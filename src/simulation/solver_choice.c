#include "simulation/solver_choice.h"

#include <math.h>

#include "vlasov/full/full_distribution.h"
#include "vlasov/train/train_distribution.h"

/* The first step searches for its tolerance and its sketch, and so does its stage about this many times. */
static const double FIRST_STEP_STAGES = 8;

/* Full grids leave a fifth of the memory to the trains, the fields and MPI. */
static const double MEMORY_SHARE = 0.8;

/* A train reaches this rank in its first step. */
enum { FIRST_RANK = 3 };

static double full_stage_seconds(const Plasma *plasma, int s) {
  const Species *species = &plasma->problem->species[s];
  return full_distribution_stage_seconds(plasma->space, species, plasma->problem->flux) +
         collisions_full_step_seconds(&plasma->collisions[s], plasma->space, species) /
             plasma->integrator->stages;
}

double solver_choice_full_step_seconds(const Plasma *plasma, int species) {
  return plasma->integrator->stages * full_stage_seconds(plasma, species);
}

/* What some full grids take, on this process but for the bytes `stored` in a checkpoint. A snapshot of cores
 * needs one more copy of the largest, and of a cell of space. */
typedef struct {
  double held, copy, stored;
} Needs;

static void add_needs(const Problem *problem, const Mesh *space, int s, Needs *needs) {
  const double solutions = problem->check ? 2 : 1;
  const double at_point = species_velocity_points(&problem->species[s], problem->degree) * sizeof(double);
  const BlockValues block = block_plan_values(space, &problem->species[s]);
  needs->held += solutions * plasma_distribution_bytes(problem, space, s, SOLVER_FULL);
  needs->copy = fmax(needs->copy, (block.in_all + block.at_point * space->nodes) * sizeof(double));
  needs->stored += solutions * at_point * space->cells * space->nodes;
}

static bool are_met(const Team *team, Needs needs, FullGridBudget budget) {
  double excess = needs.held + needs.copy - MEMORY_SHARE * budget.memory;
  team_max(team, &excess, 1);
  return excess <= 0 && needs.stored <= budget.disk;
}

/* `full` says which species would be on the full grid. */
static bool fit(const Plasma *plasma, const bool full[], FullGridBudget budget) {
  Needs needs = {0};
  for (int s = 0; s < plasma->problem->species_count; s++)
    if (full[s]) add_needs(plasma->problem, plasma->space, s, &needs);
  return are_met(plasma->space->team, needs, budget);
}

bool solver_choice_fits(const Plasma *plasma, int species, FullGridBudget budget) {
  bool full[MAX_SPECIES];
  for (int s = 0; s < plasma->problem->species_count; s++)
    full[s] = s == species || !plasma_holds_train(plasma, s);
  return fit(plasma, full, budget);
}

bool solver_choice_fits_split(const Plasma *plasma, FullGridBudget budget) {
  Problem split = *plasma->problem;
  split.integrator = INTEGRATOR_SPLIT;
  Needs needs = {0};
  for (int s = 0; s < split.species_count; s++)
    add_needs(plasma_holds_train(plasma, s) ? &split : plasma->problem, plasma->space, s, &needs);
  needs.copy = 0;
  return are_met(plasma->space->team, needs, budget);
}

bool solver_choice_trains_are_hopeless(const Plasma *plasma, double gain) {
  double trains = 0, full = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    trains += plasma_holds_train(plasma, s) ? train_distribution_stage_seconds(plasma->f[s], FIRST_RANK)
                                            : full_stage_seconds(plasma, s);
    full += full_stage_seconds(plasma, s);
  }
  return trains >= full / gain;
}

/* The ranks of a start differ from bond to bond, so its largest may well be twice the rank that breaks even.
 * A train that loses even at FIRST_RANK need not start at all. */
void solver_choice_start_ranks(const Plasma *plasma, FullGridBudget budget, int most_rank[]) {
  bool full[MAX_SPECIES] = {0};
  for (int s = 0; s < plasma->problem->species_count; s++) {
    int break_even = train_distribution_rank_for(plasma->f[s], full_stage_seconds(plasma, s));
    full[s] = true;
    full[s] = fit(plasma, full, budget);
    most_rank[s] = !full[s] ? -1 : break_even < FIRST_RANK ? 0 : 2 * break_even;
  }
}

double solver_choice_add_excess(double excess, double lost) {
  return fmin(fmax(excess + lost, 0), 2 * PATIENCE);
}

double solver_choice_account(Plasma *plasma, bool first_step) {
  const int species = plasma->problem->species_count;
  const double stages = first_step ? FIRST_STEP_STAGES : plasma->integrator->stages;
  double seconds[MAX_SPECIES] = {0};
  for (int s = 0; s < species; s++)
    if (plasma_holds_train(plasma, s)) seconds[s] = plasma->cost[s].step_seconds;
  if (plasma_holds_any_train(plasma)) team_max(plasma->space->team, seconds, species);
  double taken = 0, on_full_grid = 0;
  for (int s = 0; s < species; s++) {
    const double full = stages * full_stage_seconds(plasma, s);
    plasma->cost[s].excess = solver_choice_add_excess(plasma->cost[s].excess, seconds[s] / full - 1);
    taken += plasma_holds_train(plasma, s) ? seconds[s] : full;
    on_full_grid += full;
  }
  return taken / on_full_grid;
}

bool solver_choice_too_slow(const Plasma *plasma, int species) {
  return plasma->cost[species].excess > PATIENCE;
}
