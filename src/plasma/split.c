/* The split step: drifts and kicks in turn, each of which moves f exactly, and so has no limit on its length.
 * The fields advance with the drifts, since it is then that the particles carry their charge. */
#include <math.h>

#include "base/events.h"
#include "base/memory.h"
#include "fields/light.h"
#include "plasma/equation.h"
#include "plasma/pace.h"
#include "plasma/step_cost.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/full/moves.h"

enum { MOST_KICKS = 6 };

/* Lengths are in steps. The fields take the current from before a drift for its part `early`, and that from
 * after it for the rest. */
typedef struct {
  int kicks;
  double drift[MOST_KICKS + 1], early[MOST_KICKS + 1], kick[MOST_KICKS];
} Composition;

static const Composition second_order = {1, {0.5, 0.5}, {0.25, 0.25}, {1}};

/* The method S6 of Blanes and Moan. It alternates "drift, fields, kick" with its reverse, so each kick lasts
 * as long as the two parts of the fields beside it. */
static Composition fourth_order(void) {
  const double a[3] = {0.0792036964311957, 0.353172906049774, -0.0420650803577195},
               b[2] = {0.209515106613362, -0.143851773179818};
  const double middle_a = 1 - 2 * (a[0] + a[1] + a[2]), middle_b = 0.5 - b[0] - b[1];
  Composition method = {
      6, {a[0], a[1], a[2], middle_a, a[2], a[1], a[0]}, {0}, {b[0], b[1], middle_b, middle_b, b[1], b[0]}};
  for (int k = 0; k < method.kicks; k++)
    method.early[k + 1] = method.kick[k] - (method.drift[k] - method.early[k]);
  return method;
}

typedef enum { DRIFT, KICK, SOURCE, MOVE_KINDS } MoveKind;

typedef struct {
  Plasma *plasma;
  double time;
  double filter_width;
  double *charge;                          /* the latest; NULL unless the fields follow it */
  double counted[MAX_SPECIES][MOVE_KINDS]; /* this process's MoveResult.particles */
  double damped_energy;                    /* this process's too */
  Outflows outflows;                       /* that the formulas are told of */
  Outflows *left; /* the particles that this process saw leave; NULL if no formula asks */
} SplitStep;

static Status move_species(const SplitStep *step, int s, MoveKind kind, double h, Fields fields,
                           MoveResult *result) {
  FullGrid *grid = full_distribution_grid(step->plasma->f[s]);
  if (kind == DRIFT) {
    result->left = step->left ? step->left->through[s] : NULL;
    return full_grid_drift(grid, (Occasion){step->time + h / 2, &step->outflows}, h, result);
  }
  if (kind == SOURCE) return full_grid_add_source(grid, (Occasion){step->time, &step->outflows}, h, result);
  SCRATCH_SCOPE;
  TRY(applied_felt_by(step->plasma->applied, s, step->time, fields, &fields));
  const Force force = force_of(fields);
  full_grid_kick(grid, &force, h, result);
  return STATUS_OK;
}

/* Moves all species for a time h. It renews the current if `sums_current`, and the charge unless this is a
 * kick. */
static Status move(SplitStep *step, MoveKind kind, double h, Fields fields, bool sums_current) {
  SCRATCH_SCOPE;
  Plasma *plasma = step->plasma;
  const int points = plasma->space->points;
  double *charge = kind == KICK ? NULL : step->charge;
  const Vector flow = sums_current ? vector_scratch_zeros(plasma->current) : (Vector){0};
  MoveResult result = {.density = charge ? SCRATCH(double, points) : NULL,
                       .flow = {flow.component[0], flow.component[1], flow.component[2]}};
  if (kind != SOURCE) { /* which reports what it adds to them */
    if (sums_current) vector_zero(plasma->current);
    if (charge) plasma_background(plasma, charge);
  }
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Species *species = &plasma->problem->species[s];
    if ((kind == SOURCE && !species->source.evaluate) || (kind == KICK && species_response(species) == 0))
      continue;
    event_begin(EVENT_FULL);
    const Status status = move_species(step, s, kind, h, fields, &result);
    event_end(EVENT_FULL);
    TRY(status);
    step->counted[s][kind] += result.particles;
    vector_add(plasma->current, species->charge, flow);
    for (int i = 0; charge && i < points; i++) charge[i] += species->charge * result.density[i];
  }
  return STATUS_OK;
}

static void damp_fast_light(SplitStep *step) {
  SCRATCH_SCOPE;
  Plasma *plasma = step->plasma;
  const Fields fields = plasma->fields,
               fast = light_faster_than(&plasma->field_model, step->filter_width, plasma->current, fields);
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    double *u = field_component(fields, k);
    const double *light = field_component(fast, k), unit = pow(field_unit(&plasma->field_model, k), 2);
    for (int i = 0; u && i < plasma->space->points; i++) {
      step->damped_energy += unit * plasma->space->weight[i] * light[i] * (u[i] - light[i] / 2);
      u[i] -= light[i];
    }
  }
}

/* Light enters as the straight line in time through its values at the two Gauss points, of a drift that ends
 * now. */
static Status find_incoming_light(const SplitStep *step, double h, FieldSources *first, FieldSources *last) {
  const double gauss = 0.5 / sqrt(3);
  TRY(plasma_incoming_light(step->plasma, step->time - (0.5 + gauss) * h, &first->incoming));
  TRY(plasma_incoming_light(step->plasma, step->time - (0.5 - gauss) * h, &last->incoming));
  if (!applied_has_light(step->plasma->applied)) return STATUS_OK;
  const Fields rise = fields_scratch_copy(last->incoming);
  fields_add(rise, -1, first->incoming);
  const double beyond = (0.5 - gauss) / (2 * gauss);
  fields_add(first->incoming, -beyond, rise);
  fields_add(last->incoming, beyond, rise);
  return STATUS_OK;
}

/* x += v h, and dE/dt = c^2 curl B - J. The current of the fields is the straight line in time that has the
 * same mean and first moment as "the earlier one for the time `early`, and then the later one". */
static Status drift(SplitStep *step, double h, double early, bool ends_step) {
  SCRATCH_SCOPE;
  Plasma *plasma = step->plasma;
  const FieldEquations *equations = plasma->field_model.equations;
  const Vector first = vector_scratch_copy(plasma->current), last = vector_scratch_copy(first);
  TRY(move(step, DRIFT, h, (Fields){0}, equations->has_light || (equations->has_e && ends_step)));
  step->time += h;
  if (!equations->has_light) return STATUS_OK;

  const double late_share = 1 - early / h, tilt = 3 * late_share * (1 - late_share);
  vector_blend(first, 1 - (late_share - tilt), plasma->current);
  vector_blend(last, 1 - (late_share + tilt), plasma->current);
  FieldSources at_first = {.current = first}, at_last = {.current = last};
  TRY(find_incoming_light(step, h, &at_first, &at_last));
  event_begin(EVENT_MAXWELL);
  light_advance(&plasma->field_model, h, &at_first, &at_last, plasma->fields);
  if (step->filter_width > 0) damp_fast_light(step);
  event_end(EVENT_MAXWELL);
  return STATUS_OK;
}

static Status add_sources(SplitStep *step, double h) {
  if (!problem_has_source(step->plasma->problem)) return STATUS_OK;
  return move(step, SOURCE, h, (Fields){0}, step->plasma->field_model.equations->has_light);
}

/* dv/dt = (q/m) (E + v x B), between two halves of the sources. */
static Status kick(SplitStep *step, double h) {
  SCRATCH_SCOPE;
  Plasma *plasma = step->plasma;
  TRY(add_sources(step, h / 2));
  TRY(plasma_follow_given_charge(plasma, step->charge, step->time));
  Fields felt;
  TRY(applied_add(plasma->applied, step->time, field_as_felt(&plasma->field_model, plasma->fields), &felt));
  TRY(move(step, KICK, h, felt, plasma->field_model.equations->has_light));
  return add_sources(step, h / 2);
}

static void book(SplitStep *step, double h) {
  Plasma *plasma = step->plasma;
  if (step->left) {
    team_sum(plasma->space->team, (double *)step->left, sizeof *step->left / sizeof(double));
    outflows_settle(&plasma->outflows, &step->outflows, step->left, h);
  }
  team_sum(plasma->space->team, step->counted[0], (size_t)plasma->problem->species_count * MOVE_KINDS);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const double *counted = step->counted[s];
    ledger_book(&plasma->ledger[s], 1,
                (ParticleRates){.lost = counted[KICK], .absorbed = counted[DRIFT], .added = counted[SOURCE]});
  }
  team_sum(plasma->space->team, &step->damped_energy, 1);
  plasma->pace.damped_energy += step->damped_energy;
}

static Status split_step(Plasma *plasma, double time, double h) {
  SCRATCH_SCOPE;
  plasma->pace.order = pace_order(plasma);
  const Composition method = plasma->pace.order == 4 ? fourth_order() : second_order;
  SplitStep step = {.plasma = plasma, .time = time, .filter_width = pace_filter_width(plasma, h)};
  if (plasma->field_model.equations->follow_charge) step.charge = SCRATCH(double, plasma->space->points);

  Outflows left = {0};
  if (outflows_are_read(plasma->problem)) {
    step.outflows = outflows_foresee(&plasma->outflows, plasma->problem, plasma->f, h);
    step.left = &left;
  }
  for (int k = 0; k <= method.kicks; k++) {
    TRY(drift(&step, method.drift[k] * h, method.early[k] * h, k == method.kicks));
    if (k < method.kicks) TRY(kick(&step, method.kick[k] * h));
  }
  TRY(plasma_follow_given_charge(plasma, step.charge, time + h));
  book(&step, h);
  return STATUS_OK;
}

const Integrator split_integrator = {.step = split_step,
                                     .shorten = pace_shorten,
                                     .nanoseconds = step_cost_of_moves,
                                     .states = 1,
                                     .flow_limit = {INFINITY, INFINITY, INFINITY, INFINITY, INFINITY},
                                     .wave_limit = INFINITY,
                                     .most_radians = 1.5,
                                     .highest_stable_degree = MAX_DEGREE};
