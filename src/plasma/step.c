#include "plasma/step.h"

#include "base/events.h"
#include "base/memory.h"
#include "base/work.h"
#include "plasma/field_sizes.h"
#include "plasma/pace.h"
#include "plasma/start_shape.h"

static Status relax(Distribution *f, const Relaxation *relaxation) {
  return relaxation->nu_h ? f->methods->collide(f, relaxation) : STATUS_OK;
}

/* All species are measured before any relaxes, so that none sees another halfway. */
static Status collide(Plasma *plasma, StepEnd end, double h) {
  SCRATCH_SCOPE;
  const Problem *problem = plasma->problem;
  CollisionPlan *plan = collisions_schedule(plasma->collisions, problem, end, h);
  for (int s = 0; s < problem->species_count; s++) {
    const Work before = work_so_far();
    if (plan->needs_gas[s]) gas_measure(plasma->f[s], &plan->gas[s]);
    plasma->cost[s].step_seconds += work_seconds_since(before);
  }
  TRY(collisions_finish_plan(plasma->collisions, problem, plasma->space, plan));
  for (int s = 0; s < problem->species_count; s++) {
    const Work before = work_so_far();
    TRY(relax(plasma->f[s], &plan->bgk[s]));
    TRY(relax(plasma->f[s], &plan->dougherty[s]));
    plasma->cost[s].step_seconds += work_seconds_since(before);
  }
  return STATUS_OK;
}

/* For half of a step h, whose middle is at `time`. */
static Status relax_to_start(Plasma *plasma, double time, double h) {
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const double *rate = NULL;
    const Work before = work_so_far();
    TRY(applied_krook_rate(plasma->applied, s, time, &rate));
    if (rate) TRY(start_shape_relax(plasma->f[s], rate, h / 2));
    plasma->cost[s].step_seconds += work_seconds_since(before);
  }
  return STATUS_OK;
}

static Status relax_in_order(Plasma *plasma, StepEnd end, double time, double h) {
  if (end == BEFORE_STEP) TRY(relax_to_start(plasma, time + h / 4, h));
  TRY(collide(plasma, end, h));
  return end == AFTER_STEP ? relax_to_start(plasma, time + 3 * h / 4, h) : STATUS_OK;
}

/* Collisions and Krook terms, at one end of the step from `time` to `time + h`. */
static Status relax_all(Plasma *plasma, StepEnd end, double time, double h) {
  bool relaxes = false, changes_current = false;
  for (const Species *s = plasma->problem->species;
       s < plasma->problem->species + plasma->problem->species_count; s++) {
    relaxes |= species_collides(s) || s->krook_rate.evaluate;
    changes_current |= s->meets_others || s->krook_rate.evaluate;
  }
  if (!relaxes) return STATUS_OK;
  event_begin(EVENT_COLLIDE);
  const Status status = relax_in_order(plasma, end, time, h);
  if (status == STATUS_OK && changes_current && plasma->field_model.equations->has_e)
    plasma_sum_current(plasma);
  event_end(EVENT_COLLIDE);
  return status;
}

static Status advance(Plasma *plasma, double time, double h) {
  if (plasma->problem->dt > 0 || !problem_is_paced(plasma->problem))
    return plasma->integrator->step(plasma, time, h);
  SCRATCH_SCOPE;
  const Fields before = fields_scratch_copy(plasma->fields);
  TRY(plasma->integrator->step(plasma, time, h));
  pace_note_step(plasma, before, h);
  return STATUS_OK;
}

Status plasma_step(Plasma *plasma, double time, double h) {
  for (int s = 0; s < plasma->problem->species_count; s++) plasma->cost[s].step_seconds = 0;
  if (plasma_holds_any_train(plasma) && plasma->field_model.equations->has_e)
    field_sizes_update(&plasma->field_sizes, plasma->applied, plasma->fields);
  TRY(relax_all(plasma, BEFORE_STEP, time, h));
  TRY(advance(plasma, time, h));
  plasma_tell_nominal_outflows(plasma);
  return relax_all(plasma, AFTER_STEP, time, h);
}
