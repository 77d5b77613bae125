/* Strang's splitting: half a step of collisions, the step of all else, and the other half. Where Dougherty's
 * collisions, which are the costly ones, are rare, two steps share their halves, which is the same splitting
 * at twice the step. */
#include "plasma/collisions.h"

#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/prices.h"
#include "base/warning.h"
#include "vlasov/velocity_line.h"

/* Collisions are rare if the fastest particle crosses so many cells between two. Then nu h is below 0.007 at
 * degree 1, and the splitting changes their effect by (nu h)^2 / 3, or 2e-5. */
static const double RARE_CELLS = 50;

/* After this many collisions nothing is left to relax, and more would only cost an implicit solve its digits.
 */
static const double MOST_NU_H = 1e6;

/* The run warns if this part of the particles gets less than half of its collisions. A few percent do beside
 * a jump in space, where the polynomials undershoot. */
static const double MOST_COLLISIONLESS = 0.1;
enum { STEPS_BETWEEN_LOOKS = 16 };

static Status check_rate(const Mesh *space, const Function *formula, const double *rate) {
  for (int i = 0; i < space->points; i++)
    if (rate[i] < 0)
      return status_error(STATUS_REFUSED, "%s is %g at %s = %g: a rate of collisions cannot be negative",
                          formula->origin, rate[i], coordinate_name(space->axis[0].coordinate),
                          space->position[0][i]);
  return STATUS_OK;
}

Status collisions_prepare(Collisions *collisions, const Mesh *space, const Species *species) {
  if (species->collisions == COLLISIONS_NONE || collisions->rate) return STATUS_OK;
  double *rate = collisions->rate = NEW(double, space->points);
  TRY(mesh_sample(space, &species->collision_rate, 0, rate));
  TRY(team_agree(space->team, check_rate(space, &species->collision_rate, rate)));

  double highest = scalar_largest(rate, space->points), cells_in_unit_time = 0;
  team_max(space->team, &highest, 1);
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
    const int along = mesh_find(space, axis_component(axis));
    if (along >= 0)
      cells_in_unit_time += fmax(fabs(axis->lower), fabs(axis->upper)) / axis_width(&space->axis[along]);
  }
  collisions->highest_rate = highest;
  collisions->rare =
      species->collisions == COLLISIONS_DOUGHERTY && RARE_CELLS * highest <= cells_in_unit_time;
  return STATUS_OK;
}

void collisions_destroy(Collisions *collisions) {
  free(collisions->rate);
  *collisions = (Collisions){0};
}

Status collisions_transfer(Collisions *collisions, ArchiveGroup *group) {
  if (!collisions->rate || !group_holds(group, "collisions")) return STATUS_OK;
  return GROUP_NUMBERS(group, "collisions", &collisions->steps, &(double){0} /* no longer used */);
}

/* The gas at each point, in scratch. `fitness` gets the part of the collisions that each point can have: 0 in
 * a vacuum, and wherever else the moments are not those of any Maxwellian on this grid. */
static Relaxation measure_gas(Distribution *f, const double *rate, double h, double *fitness) {
  const Mesh *space = f->space;
  const Species *species = f->species;
  const int points = space->points, axes = species->velocity_axes;
  double *count = SCRATCH(double, points), *temperature = SCRATCH(double, points), *drift[3] = {0};
  Moments moments = {.density = SCRATCH(double, points), .square = temperature};
  for (int a = 0; a < axes; a++)
    drift[a] = moments.flow[axis_component(&species->velocity[a])] = SCRATCH(double, points);
  f->methods->moments(f, &moments);
  const Relaxation relaxation = {count, moments.density, {drift[0], drift[1], drift[2]}, temperature};

  SCRATCH_SCOPE;
  VelocityLine lines[3];
  for (int a = 0; a < axes; a++) lines[a] = velocity_line(&species->velocity[a], &space->gauss);
  for (int i = 0; i < points; i++) {
    const double density = moments.density[i];
    fitness[i] = density > 0;
    if (density > 0) {
      temperature[i] /= density;
      for (int a = 0; a < axes; a++) {
        drift[a][i] /= density;
        temperature[i] -= drift[a][i] * drift[a][i] + axis_square_correction(lines[a].axis, &space->gauss);
      }
      temperature[i] /= axes;
      for (int a = 0; a < axes; a++)
        fitness[i] *= velocity_line_fitness(&lines[a], drift[a][i], temperature[i]);
    }
    count[i] = fitness[i] * fmin(rate[i] * h, MOST_NU_H);
    if (count[i] > 0) continue;
    temperature[i] = 0;
    for (int a = 0; a < axes; a++) drift[a][i] = 0;
  }
  return relaxation;
}

static void warn_if_collisionless(const Collisions *collisions, const Distribution *f, const double *density,
                                  const double *fitness) {
  const Mesh *space = f->space;
  double particles[2] = {0}; /* all, and those that hardly collide */
  for (int i = 0; i < space->points; i++) {
    const double here = space->weight[i] * fmax(density[i], 0);
    particles[0] += here;
    if (fitness[i] < 0.5 && collisions->rate[i] > 0) particles[1] += here;
  }
  team_sum(space->team, particles, 2);
  if (!(particles[1] > MOST_COLLISIONLESS * particles[0])) return;
  const char *name = f->species->name;
  status_warn_once(
      space->team,
      "%.0f%% of the particles%s%s collide too seldom or not at all, since the velocity grid cannot "
      "hold their Maxwellian: on every velocity axis, give cells no wider than the thermal speed, and "
      "a box that reaches 4 thermal speeds beyond the drift",
      100 * particles[1] / particles[0], *name ? " of species " : "", name);
}

Relaxation collisions_measure(Collisions *collisions, Distribution *f, StepEnd end, double h) {
  if (!collisions->rate) return (Relaxation){0};
  const bool first_of_pair = fmod(collisions->steps, 2) == 0;
  const bool looks = end == BEFORE_STEP && fmod(collisions->steps, STEPS_BETWEEN_LOOKS) == 0;
  collisions->steps += end == AFTER_STEP;
  if (collisions->rare && first_of_pair == (end == AFTER_STEP)) return (Relaxation){0};
  event_begin(EVENT_COLLIDE);
  double *fitness = SCRATCH(double, f->space->points);
  const Relaxation relaxation = measure_gas(f, collisions->rate, collisions->rare ? h : h / 2, fitness);
  if (looks) warn_if_collisionless(collisions, f, relaxation.density, fitness);
  event_end(EVENT_COLLIDE);
  return relaxation;
}

Status collisions_relax(Distribution *f, const Relaxation *relaxation) {
  if (!relaxation->nu_h) return STATUS_OK;
  event_begin(EVENT_COLLIDE);
  const Status status = f->methods->collide(f, relaxation);
  event_end(EVENT_COLLIDE);
  return status;
}

/* The integral of a Maxwellian's square over d velocity axes is n^2 / (4 pi T)^(d/2). */
double collisions_maxwellian_norm(const Collisions *collisions, Distribution *f) {
  if (!collisions->rate) return 0;
  SCRATCH_SCOPE;
  const Mesh *space = f->space;
  double *ones = SCRATCH(double, space->points), *fitness = SCRATCH(double, space->points);
  for (int i = 0; i < space->points; i++) ones[i] = 1;
  const Relaxation gas = measure_gas(f, ones, 1, fitness);
  enum { SQUARE, POSITIVE, NEGATIVE, SUMS };
  double sum[SUMS] = {0};
  for (int i = 0; i < space->points; i++) {
    const double n = gas.density[i];
    sum[n > 0 ? POSITIVE : NEGATIVE] += space->weight[i] * fabs(n);
    if (fitness[i] > 0)
      sum[SQUARE] +=
          space->weight[i] * n * n / pow(4 * M_PI * gas.temperature[i], f->species->velocity_axes / 2.0);
  }
  team_sum(space->team, sum, SUMS);
  return sum[NEGATIVE] < 0.1 * sum[POSITIVE] ? sqrt(sum[SQUARE]) : 0;
}

double collisions_full_step_seconds(const Collisions *collisions, const Mesh *space, const Species *species) {
  if (species->collisions == COLLISIONS_NONE) return 0;
  const int nodes = space->gauss.count;
  const double values = species_velocity_points(species, nodes - 1);
  double nanoseconds = values * PRICE_COLLIDING_VALUE(species->velocity_axes);
  for (int a = 0; a < species->velocity_axes; a++) {
    const double points = (double)species->velocity[a].cells * nodes,
                 tiles = ceil(values / points / SIMD_LANES);
    nanoseconds += points * (species->collisions == COLLISIONS_BGK
                                 ? PRICE_MAXWELLIAN
                                 : PRICE_DOUGHERTY_FACTORS(nodes) + tiles * PRICE_FETCHED_TILE(nodes));
  }
  const double points_of_space = (double)space->cells * space->nodes / space->team->size;
  return 1e-9 * nanoseconds * points_of_space * (collisions->rare ? 1 : 2);
}
