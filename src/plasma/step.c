#include "plasma/step.h"

#include "base/memory.h"
#include "base/work.h"
#include "plasma/field_sizes.h"
#include "plasma/pace.h"

/* All species are measured before any relaxes, so that none sees another halfway. */
static Status collide(Plasma *plasma, StepEnd end, double h) {
  SCRATCH_SCOPE;
  const int count = plasma->problem->species_count;
  Relaxation relaxation[MAX_SPECIES];
  for (int pass = 0; pass < 2; pass++)
    for (int s = 0; s < count; s++) {
      const Work before = work_so_far();
      if (pass == 0) relaxation[s] = collisions_measure(&plasma->collisions[s], plasma->f[s], end, h);
      if (pass == 1) TRY(collisions_relax(plasma->f[s], &relaxation[s]));
      plasma->cost[s].step_seconds += work_seconds_since(before);
    }
  return STATUS_OK;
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
  TRY(collide(plasma, BEFORE_STEP, h));
  TRY(advance(plasma, time, h));
  return collide(plasma, AFTER_STEP, h);
}
