#include "plasma/push.h"

#include "base/memory.h"
#include "base/work.h"
#include "plasma/equation.h"
#include "plasma/field_sizes.h"

Status push(Plasma *plasma, Fields fields, double time, Push how) {
  SCRATCH_SCOPE;
  TRY(applied_add(plasma->applied, time, field_as_felt(&plasma->field_model, fields), &fields));
  if (!plasma->field_model.equations->has_e) how.sum_current = false;
  Vector flow = vector_scratch_copy(plasma->current);
  if (how.sum_current) vector_zero(plasma->current);

  const Outflows outflows = outflows_measure(plasma->problem, plasma->f, how.input);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    ParticleRates rates = {0};
    Fields felt;
    TRY(applied_felt_by(plasma->applied, s, time, fields, &felt));
    Work before = work_so_far();
    TRY(f->methods->stage(f, &(Stage){.out = how.out,
                                      .input = how.input,
                                      .blend = how.blend,
                                      .h = how.h,
                                      .terms = equation_terms(f->species, felt, (Occasion){time, &outflows}),
                                      .fields = field_sizes_that_matter(
                                          plasma->field_sizes, &plasma->field_model, plasma->applied, s),
                                      .flow = how.sum_current ? flow.component : NULL,
                                      .rates = how.outflow_time > 0 ? &rates : NULL}));
    plasma->cost[s].step_seconds += work_seconds_since(before);
    if (how.sum_current) vector_add(plasma->current, f->species->charge, flow);
    ledger_book(&plasma->ledger[s], how.outflow_time, rates);
  }
  return STATUS_OK;
}
