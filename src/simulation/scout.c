#include "simulation/scout.h"

#include <math.h>

#include "base/memory.h"

/* A process samples a long formula so many times in about two seconds. */
static const double MOST_VALUES = 1e7;

enum { MOST_SPACE_POINTS = 5000, RANK = 6 };
static const double TOLERANCE = 1e-6;

static double points_of(const Axis axes[], int count, int degree) {
  double points = 1;
  for (int a = 0; a < count; a++) points *= axes[a].cells * (degree + 1.0);
  return points;
}

bool scout_is_needed(const Team *team, const Problem *problem) {
  double values = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    values += points_of(problem->space, problem->space_axes, problem->degree) *
              species_velocity_points(s, problem->degree);
  return !problem->start_from && values > MOST_VALUES * team->size;
}

Simulation *scout_create(const Team *team, const Problem *problem) {
  SCRATCH_SCOPE;
  Problem *rough = SCRATCH(Problem, 1);
  *rough = *problem;
  rough->solver = SOLVER_TRAIN;
  rough->check = false;
  for (Species *s = rough->species; s < rough->species + rough->species_count; s++) {
    s->train.tolerance = TOLERANCE;
    s->train.max_rank = RANK;
    s->train.moments = 1;
    s->train.layout = LAYOUT_FUSED;
    s->train.rough = true;
  }
  Axis space[MAX_AXES] = {0};
  const int count = problem_axes(problem, NULL, space);
  while (points_of(space, count, problem->degree) > MOST_SPACE_POINTS) {
    Axis *finest = space;
    for (Axis *axis = space; axis < space + count; axis++)
      if (axis->cells > finest->cells) finest = axis;
    finest->cells = (finest->cells + 1) / 2;
  }
  return simulation_create_on(team, rough, space, INFINITY);
}
