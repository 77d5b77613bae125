#include "simulation/memory_budget.h"

#include <math.h>

#include "monitor/f_error.h"

double budget_space_bytes(const Team *team, const Problem *problem) {
  enum { ARRAYS = 56 };
  double cells = 1;
  for (int a = 0; a < problem->space_axes; a++) cells *= problem->space[a].cells;
  return ceil(cells / team->size) * pow(problem->degree + 1, problem->space_axes) * ARRAYS * sizeof(double);
}

double budget_bytes_with(const Problem *problem, const Mesh *space, Solver solver) {
  double bytes = budget_space_bytes(space->team, problem);
  for (int s = 0; s < problem->species_count; s++) {
    if (solver != SOLVER_FULL)
      bytes += (problem->check ? 2 : 1) * plasma_distribution_bytes(problem, space, s, SOLVER_TRAIN);
    if (solver_has_full_grid(solver)) bytes += plasma_distribution_bytes(problem, space, s, SOLVER_FULL);
  }
  if (solver == SOLVER_BOTH) bytes += f_error_bytes(problem, space);
  return bytes;
}

bool budget_fits(const Team *team, double bytes, double available) {
  double excess = bytes - available;
  team_max(team, &excess, 1);
  return excess <= 0;
}

double budget_bytes(const Team *team, const Problem *problem, double available) {
  if (!budget_fits(team, budget_space_bytes(team, problem), available))
    return budget_space_bytes(team, problem);
  Mesh *space = mesh_create(team, problem->space, problem->space_axes, problem->degree);
  double bytes = budget_bytes_with(problem, space, problem->solver);
  mesh_destroy(&space);
  return bytes;
}

double budget_svd_bytes(const Problem *problem, const Mesh *space) {
  double most = 0;
  for (int s = 0; s < problem->species_count; s++)
    most = fmax(most, species_velocity_points(&problem->species[s], problem->degree));
  return 4 * most * space->points * sizeof(double);
}

Status budget_check_load(const Problem *problem, const Mesh *space, Archive *archive, const char *prefix,
                         double available) {
  if (solver_has_full_grid(problem->solver)) return STATUS_OK;
  double bytes = 0;
  for (int s = 0; s < problem->species_count; s++)
    if (plasma_archive_has_full_grid(archive, prefix, s))
      bytes += (problem->check ? 2 : 1) * plasma_distribution_bytes(problem, space, s, SOLVER_FULL);
  if (bytes > 0 && problem->solver == SOLVER_TRAIN) bytes += budget_svd_bytes(problem, space);
  if (budget_fits(space->team, bytes, fmax(available, 0))) return STATUS_OK;
  return status_error(STATUS_REFUSED,
                      "the run in the checkpoint has moved to the full grid, for which there is too little "
                      "memory here: restart with -solver auto, on as many nodes as before");
}
