/* The time step, written once for the train and the full grid. */
#include <math.h>

#include "base/memory.h"
#include "base/work.h"
#include "plasma/equation.h"
#include "plasma/field_sizes.h"
#include "plasma/plasma.h"

/* out = (1 - blend) F + blend source + h RHS(source), for every species. */
typedef struct {
  State out, source;
  double blend, h;
  bool sum_current;    /* J becomes J(out) */
  double outflow_time; /* for how long the ParticleRates of `source` count in the ledger */
} Push;

static void book(Ledger *ledger, double duration, ParticleRates rates) {
  ledger->lost += duration * rates.lost;
  ledger->absorbed += duration * rates.absorbed;
  ledger->added += duration * rates.added;
  ledger->most_gained = fmax(ledger->most_gained, fabs(ledger->added) - fmin(ledger->absorbed, 0));
}

/* The particles feel `fields`, and the applied ones at `time`. */
static Status push(Plasma *plasma, Fields fields, double time, Push how) {
  SCRATCH_SCOPE;
  TRY(applied_add(plasma->applied, time, field_without_zeros(&plasma->field_model, fields), &fields));
  if (!plasma->field_model.equations->has_e) how.sum_current = false;
  Vector flow = vector_scratch_copy(plasma->current);
  if (how.sum_current) vector_zero(plasma->current);

  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    ParticleRates rates = {0};
    Work before = work_so_far();
    TRY(f->methods->stage(f, &(Stage){.out = how.out,
                                      .source = how.source,
                                      .blend = how.blend,
                                      .h = how.h,
                                      .terms = equation_terms(f->species, fields, time),
                                      .fields = plasma->field_sizes,
                                      .flow = how.sum_current ? flow.component : NULL,
                                      .rates = how.outflow_time > 0 ? &rates : NULL}));
    plasma->cost[s].step_seconds += work_seconds_since(before);
    if (how.sum_current) vector_add(plasma->current, f->species->charge, flow);
    book(&plasma->ledger[s], how.outflow_time, rates);
  }
  return STATUS_OK;
}

/* y = (1 - share) x + share y */
static void blend(Vector y, double share, Vector x) {
  vector_scale(y, share);
  vector_add(y, 1 - share, x);
}

/* Scheme-1 of Cheng, Christlieb and Zhong: the midpoint rule for f, and leapfrog for the fields. */
static Status step_scheme1(Plasma *plasma, double t, double h) {
  SCRATCH_SCOPE;
  const FieldModel *model = &plasma->field_model;
  Vector e = plasma->fields.e, b = plasma->fields.b, mean_e = vector_scratch_copy(e);
  Push half = {.out = STATE_FIRST, .source = STATE_NOW, .h = h / 2, .sum_current = true};
  Push whole = {.out = STATE_NOW, .source = STATE_FIRST, .h = h, .outflow_time = h};

  TRY(push(plasma, (Fields){e, b}, t, half));       /* F' = F + h/2 RHS(F; E, B) */
  field_advance_b(model, h / 2, e, b);              /* B' = B - h/2 curl E */
  field_advance_e(model, h, b, plasma->current, e); /* E+ = E + h (c^2 curl B' - J(F')) */
  blend(mean_e, 0.5, e);
  TRY(push(plasma, (Fields){mean_e, b}, t + h / 2, whole)); /* F+ = F + h RHS(F'; (E + E+)/2, B') */
  field_advance_b(model, h / 2, e, b);                      /* B+ = B' - h/2 curl E+ */
  return STATUS_OK;
}

/* The ends of space that reflect every charged species. */
static void find_closed_ends(const Problem *problem, bool closed[3][2]) {
  for (int a = 0; a < problem->space_axes; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      closed[a][side] = true;
      for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
        if (s->charge != 0 && s->space_end[a][side] != END_REFLECT) closed[a][side] = false;
    }
}

/* Scheme-1 under Poisson's equation. With the plain E(F') it would be the midpoint rule, which amplifies
 * plasma oscillations. So the charge of F' is taken as if J(F'), and not J(F), had carried it through the
 * half step. That gives the (E + E+)/2 of Scheme-1, with which they neither grow nor decay. */
static Status step_scheme1_poisson(Plasma *plasma, double t, double h) {
  SCRATCH_SCOPE;
  Vector current_lost = vector_scratch_copy(plasma->current);
  double *shift = scalar_scratch_zeros(plasma->space);
  bool closed[3][2] = {0};
  find_closed_ends(plasma->problem, closed);
  Push half = {.out = STATE_FIRST, .source = STATE_NOW, .h = h / 2, .sum_current = true};
  Push whole = {.out = STATE_NOW, .source = STATE_FIRST, .h = h, .sum_current = true, .outflow_time = h};

  TRY(push(plasma, plasma->fields, t, half)); /* F' = F + h/2 RHS(F; E) */
  vector_add(current_lost, -1, plasma->current);
  electrostatics_carry_charge(&plasma->field_model, -h / 2, current_lost, closed, shift);
  TRY(plasma_solve_field(plasma, STATE_FIRST, t + h / 2,
                         shift));                            /* div E' = rho(F') - h/2 div (J(F') - J(F)) */
  TRY(push(plasma, plasma->fields, t + h / 2, whole));       /* F+ = F + h RHS(F'; E') */
  return plasma_solve_field(plasma, STATE_NOW, t + h, NULL); /* div E+ = rho(F+) */
}

/* The strong-stability-preserving third-order method of Shu and Osher, on u = (f, E, B). Each stage is
 * out = (1 - blend) u + blend (source + h du/dt(source)). Under Poisson's equation u is f alone. */
static Status step_rk3(Plasma *plasma, double t, double h) {
  static const struct {
    State out, source;
    double blend;
    double at, weight; /* the time of `source`, and the share of its du/dt in the step */
  } stages[3] = {{STATE_FIRST, STATE_NOW, 1, 0, 1. / 6},
                 {STATE_SECOND, STATE_FIRST, 1. / 4, 1, 1. / 6},
                 {STATE_NOW, STATE_SECOND, 2. / 3, 1. / 2, 2. / 3}};
  SCRATCH_SCOPE;
  Fields fields = plasma->fields, start = {vector_scratch_copy(fields.e), vector_scratch_copy(fields.b)};

  for (int k = 0; k < 3; k++) {
    Fields rate =
        plasma->electrostatics ? (Fields){0} : field_rate(&plasma->field_model, fields, plasma->current);
    TRY(push(plasma, fields, t + stages[k].at * h,
             (Push){.out = stages[k].out,
                    .source = stages[k].source,
                    .blend = k ? stages[k].blend : 0, /* the first source is F itself */
                    .h = stages[k].blend * h,
                    .sum_current = true,
                    .outflow_time = stages[k].weight * h}));
    if (plasma->electrostatics) {
      TRY(plasma_solve_field(plasma, stages[k].out, t + (k < 2 ? stages[k + 1].at : 1) * h, NULL));
      continue;
    }
    vector_add(fields.e, h, rate.e);
    vector_add(fields.b, h, rate.b);
    blend(fields.e, stages[k].blend, start.e);
    blend(fields.b, stages[k].blend, start.b);
  }
  return STATUS_OK;
}

static Status collide(Plasma *plasma, Status (*part)(Collisions *, Distribution *, double), double h) {
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Work before = work_so_far();
    TRY(part(&plasma->collisions[s], plasma->f[s], h));
    plasma->cost[s].step_seconds += work_seconds_since(before);
  }
  return STATUS_OK;
}

Status plasma_step(Plasma *plasma, double time, double h) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->cost[s].step_seconds = 0;
  bool any_train = false;
  for (int s = 0; s < plasma->problem->species_count; s++) any_train |= plasma->f[s]->is_train;
  if (any_train && plasma->field_model.equations->has_e)
    field_sizes_update(&plasma->field_sizes, plasma->applied, plasma->fields);
  TRY(collide(plasma, collisions_before_step, h));
  if (plasma->problem->integrator == INTEGRATOR_RK3)
    TRY(step_rk3(plasma, time, h));
  else
    TRY((plasma->electrostatics ? step_scheme1_poisson : step_scheme1)(plasma, time, h));
  return collide(plasma, collisions_after_step, h);
}
