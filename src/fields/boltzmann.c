#include "fields/boltzmann.h"

#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "fields/poisson.h"
#include "fields/screened.h"
#include "fields/wall_potential.h"

/* Newton's iteration ends with a change below this part of the potential and of the temperature, which leaves
 * an error of its square. Below the second part, a change that no longer falls is round-off. */
static const double SMALL_CHANGE = 1e-7, STALLED_CHANGE = 1e-5;
/* Where the potential is too high, it falls by one temperature in each. */
enum { MOST_ITERATIONS = 1000 };

static void create(FieldModel *model) {
  poisson_equations.create(model);
  model->electrons.potential = NEW(double, model->space->points);
  model->electrons.walls = NEW(WallPotentials, 1);
  model->electrons.solver = screened_create();
}

static void destroy(FieldModel *model) {
  poisson_equations.destroy(model);
  free(model->electrons.potential);
  free(model->electrons.walls);
  screened_destroy(&model->electrons.solver);
}

/* With the electrons at the latest potential. In scratch. */
static double *whole_charge(const FieldModel *model, const double *charge) {
  double *whole = scalar_scratch_copy(model->space, charge);
  for (int i = 0; i < model->space->points; i++)
    whole[i] -=
        model->electrons.density * expm1(model->electrons.potential[i] / model->electrons.temperature);
  return whole;
}

typedef struct {
  double change, potential; /* their largest magnitudes */
} NewtonStep;

/* Solves with the electrons' density as a straight line in the potential, and sets `charge` to the whole
 * charge of that solution. A rise of the potential is then cut to the one that gives them that density, since
 * a straight line falls far short of the exponential. */
static NewtonStep newton_step(const FieldModel *model, const FieldSources *sources, double *charge) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  const double temperature = model->electrons.temperature, usual = model->electrons.density / temperature;
  double *potential = model->electrons.potential, *next = scalar_scratch_copy(space, potential);
  double *given = whole_charge(model, sources->charge), *screening = SCRATCH(double, space->points);
  for (int i = 0; i < space->points; i++) {
    screening[i] = usual * exp(potential[i] / temperature);
    given[i] += screening[i] * potential[i];
  }
  screened_solve(model->electrons.solver, model,
                 &(ScreenedProblem){screening, given, sources->potentials, usual}, next);
  for (int i = 0; i < space->points; i++) {
    charge[i] = given[i] - screening[i] * next[i];
    next[i] -= potential[i];
    const double unseen =
        fmin(fmax(-potential[i], 0), fmax(next[i], 0)); /* up to 0 there are too few to overshoot */
    potential[i] += next[i] > 0 ? unseen + temperature * log1p((next[i] - unseen) / temperature) : next[i];
  }
  NewtonStep step = {scalar_largest(next, space->points), scalar_largest(potential, space->points)};
  team_max(space->team, (double *)&step, 2);
  return step;
}

static bool find_potential(const FieldModel *model, const FieldSources *sources, double *charge) {
  const double temperature = model->electrons.temperature;
  double before = INFINITY;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const NewtonStep step = newton_step(model, sources, charge);
    if (!isfinite(step.change)) return false;
    if (step.change <= SMALL_CHANGE * fmin(step.potential, temperature)) return true;
    if (step.change < STALLED_CHANGE * temperature && step.change > before / 2) return true;
    before = step.change;
  }
  return false;
}

/* A charge that has no potential leaves fields that are not finite, which ends the run. */
static void follow_charge(const FieldModel *model, const FieldSources *sources, Fields fields) {
  SCRATCH_SCOPE;
  double *charge = SCRATCH(double, model->space->points);
  event_begin(EVENT_MAXWELL);
  *model->electrons.walls = sources->potentials;
  const bool found = find_potential(model, sources, charge);
  event_end(EVENT_MAXWELL);
  poisson_equations.follow_charge(model, &(FieldSources){.charge = charge, .potentials = sources->potentials},
                                  fields);
  if (!found) vector_scale(fields.e, NAN);
}

/* On cells wider than a Debye length the potential follows the ions' density node by node, and its one-sided
 * gradient makes cold ions unstable. The central gradient cannot, since it is the adjoint of the divergence
 * that moves them. But it is an order less accurate. So the ions feel it only from that width on, and wholly
 * from three Debye lengths. */
static Vector coupled_part(const FieldModel *model, Vector e) {
  const Mesh *space = model->space;
  double widest = 0;
  for (int a = 0; a < space->dimensions; a++) widest = fmax(widest, axis_width(&space->axis[a]));
  const double share =
      fmin((widest * sqrt(model->electrons.density / model->electrons.temperature) - 1) / 2, 1);
  if (share <= 0) return e;
  e = vector_scratch_copy(e);
  vector_scale(e, 1 - share);
  for (int a = 0; a < space->dimensions; a++) {
    const bool conducts =
        model->ends.at[a][ABOVE] == FIELD_END_CONDUCTOR; /* at a lower one the trace is right */
    field_add_central_derivative(model, a, (double[]){1, conducts ? -1 : 1}, -share,
                                 model->electrons.potential, field_along(model, e, a));
    if (conducts) wall_potential_add(model, a, ABOVE, share * model->electrons.walls->at[a][ABOVE], NULL, e);
  }
  return e;
}

static double gauss_error(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  return poisson_equations.gauss_error(model, e, whole_charge(model, charge));
}

/* The integral of density T ((u - 1) exp(u) + 1), with u = phi / T: the work that has been done on them. */
static double background_energy(const FieldModel *model) {
  SCRATCH_SCOPE;
  double *energy = SCRATCH(double, model->space->points);
  for (int i = 0; i < model->space->points; i++) {
    const double u = model->electrons.potential[i] / model->electrons.temperature;
    energy[i] = u * exp(u) - expm1(u);
  }
  return model->electrons.density * model->electrons.temperature * scalar_integral(model->space, energy);
}

/* The rest is Poisson's. */

static void advance(const FieldModel *model, double h, const FieldSources *sources, Fields fields,
                    Fields middle) {
  poisson_equations.advance(model, h, sources, fields, middle);
}

static void add_rate(const FieldModel *model, Fields fields, Vector current, Fields rate) {
  poisson_equations.add_rate(model, fields, current, rate);
}

static void add_walls(const FieldModel *model, double scale, const WallPotentials *potentials, Vector e) {
  poisson_equations.add_walls(model, scale, potentials, e);
}

const FieldEquations boltzmann_equations = {.create = create,
                                            .destroy = destroy,
                                            .advance = advance,
                                            .follow_charge = follow_charge,
                                            .add_rate = add_rate,
                                            .add_walls = add_walls,
                                            .coupled_part = coupled_part,
                                            .gauss_error = gauss_error,
                                            .background_energy = background_energy,
                                            .has_e = true};
