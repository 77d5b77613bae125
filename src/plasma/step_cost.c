#include "plasma/step_cost.h"

#include <math.h>

#include "base/memory.h"
#include "base/prices.h"
#include "fields/light.h"
#include "plasma/equation.h"
#include "plasma/pace.h"
#include "vlasov/full/relativistic_kick.h"
#include "vlasov/full/stage_cost.h"

static double space_cells(const Problem *problem) {
  double cells = 1;
  for (int a = 0; a < problem->space_axes; a++) cells *= problem->space[a].cells;
  return cells;
}

static double space_points(const Plasma *plasma) {
  return space_cells(plasma->problem) * plasma->space->nodes;
}

static double values_of(const Plasma *plasma, const Species *species) {
  return space_points(plasma) * species_velocity_points(species, plasma->problem->degree);
}

static double stage_of(const Plasma *plasma, const Species *species) {
  return full_grid_lone_stage_nanoseconds(plasma->space, space_cells(plasma->problem), species,
                                          plasma->problem->flux);
}

/* What every step has besides: its checks, its collisions, and the sources that vary, at so many times. */
static double rest_of_step(const Plasma *plasma, int source_times) {
  const Problem *problem = plasma->problem;
  const Mesh *space = plasma->space;
  double cost = PRICE_STEP + PRICE_STEP_AT_A_POINT * space_points(plasma);
  for (int s = 0; s < problem->species_count; s++) {
    const Species *species = &problem->species[s];
    cost += 1e9 * collisions_full_step_seconds(&plasma->collisions[s], space, species) * space->team->size *
            space_cells(problem) / space->cells;
    if (!species->source.piece && !function_is_steady(&species->source))
      cost += source_times * PRICE_FORMULA * values_of(plasma, species);
  }
  return cost;
}

double step_cost_of_stages(const Plasma *plasma, double h) {
  (void)h;
  const int stages = plasma->integrator->stages;
  double cost = rest_of_step(plasma, stages);
  for (int s = 0; s < plasma->problem->species_count; s++)
    cost += stages * stage_of(plasma, &plasma->problem->species[s]);
  return cost;
}

/* Each velocity has its own matrices, for each axis of space. */
static double drift_of(const Plasma *plasma, const Species *species) {
  const int n = plasma->problem->degree + 1;
  return plasma->space->dimensions * (PRICE_MOVED_VALUE(n) * values_of(plasma, species) +
                                      PRICE_MOVE_MATRIX(n) * species_velocity_points(species, n - 1));
}

/* Each line has its own matrices. Where the magnetic field `b` is round-off, only the axes along space are
 * moved. */
static double kick_of(const Plasma *plasma, const Species *species, const ForceExtremes *force, double b,
                      double h) {
  const int n = plasma->problem->degree + 1, axes = species->velocity_axes;
  if (species_response(species) == 0) return 0;
  if (species->inverse_light_speed > 0 && axes > 1)
    return 4 * relativistic_kick_steps(species, n - 1, force, h) * stage_of(plasma, species);
  const double turn = fabs(h * species->charge / species->mass) * b;
  const double shears = turn > 1e-14 ? 2 * axes - 1 : plasma->space->dimensions;
  const double values = values_of(plasma, species), cells = species_velocity_points(species, 0);
  return shears *
         (PRICE_MOVED_VALUE(n) * values + PRICE_MOVE_MATRIX(n) * values / (n * pow(cells, 1. / axes)) +
          PRICE_SHEARED_ROWS * values / (n * cells));
}

/* For a drift of length h. A curl has two derivatives for each axis of space and each velocity axis across
 * it. */
static double light_of(const Plasma *plasma, double h, double filter_width) {
  const Problem *problem = plasma->problem;
  if (!plasma->field_model.equations->has_light) return 0;
  const int derivatives = 2 * problem->space_axes * (problem->species[0].velocity_axes - 1);
  const double frequency = field_highest_light_frequency(&plasma->field_model, problem->space);
  return light_rates_taken(frequency, h, filter_width) * derivatives *
         PRICE_FIELD_DERIVATIVE(space_points(plasma));
}

double step_cost_of_moves(const Plasma *plasma, double h) {
  SCRATCH_SCOPE;
  const int kicks = pace_order(plasma) == 2 ? 1 : 6, drifts = kicks + 1;
  Fields total = plasma->fields;
  if (applied_add(plasma->applied, plasma->applied->clock->time, plasma->fields, &total) != STATUS_OK)
    total = plasma->fields; /* the step itself will report it */
  const Force force = force_of(total);
  const ForceExtremes extremes = force_extremes(plasma->space, &force);

  double b = vector_largest(total.b) +
             h * vector_largest(field_rate(&plasma->field_model, plasma->fields, plasma->current).b);
  team_max(plasma->space->team, &b, 1);

  double cost =
      rest_of_step(plasma, kicks) + drifts * light_of(plasma, h / drifts, pace_filter_width(plasma, h));
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Species *species = &plasma->problem->species[s];
    cost += drifts * drift_of(plasma, species) + kicks * kick_of(plasma, species, &extremes, b, h / kicks);
    if (species->source.evaluate) cost += 2 * kicks * PRICE_MOVED_VALUE(1) * values_of(plasma, species);
  }
  return cost;
}
