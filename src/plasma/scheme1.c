/* Scheme-1 of Cheng, Christlieb and Zhong: the midpoint rule for f, and leapfrog for the fields. */
#include "base/memory.h"
#include "plasma/push.h"
#include "plasma/step_cost.h"

static Status step(Plasma *plasma, double t, double h) {
  SCRATCH_SCOPE;
  const FieldModel *model = &plasma->field_model;
  const Push half = {.out = STATE_FIRST, .input = STATE_NOW, .h = h / 2, .sum_current = true};
  const Push whole = {.out = STATE_NOW,
                      .input = STATE_FIRST,
                      .h = h,
                      .outflow_time = h,
                      .sum_current = model->equations->follow_charge != NULL};
  const Vector earlier_current = vector_scratch_copy(plasma->current);
  FieldSources sources;

  TRY(push(plasma, plasma->fields, t, half)); /* F' = F + h/2 RHS(F; E, B) */
  TRY(plasma_field_sources(plasma, STATE_FIRST, t + h / 2, &sources));
  sources.earlier_current = earlier_current;
  const Fields middle = field_advance(model, h, &sources, plasma->fields); /* E+ and B+, from J(F') */
  TRY(push(plasma, middle, t + h / 2, whole)); /* F+ = F + h RHS(F'; (E + E+)/2, B') */
  return plasma_follow_charge(plasma, STATE_NOW, t + h);
}

/* The midpoint rule amplifies undamped waves, and from degree 2 the upwind flux damps long ones too little.
 * There the limits let the worst grow by 1e-4 a step. */
const Integrator scheme1_integrator = {.step = step,
                                       .nanoseconds = step_cost_of_stages,
                                       .stages = 2,
                                       .states = 2,
                                       .flow_limit = {1, 1. / 3, 0.148, 0.075, 0.047},
                                       .wave_limit = 2,
                                       .most_radians = 0.25,
                                       .pumps_light = true,
                                       .highest_stable_degree = 1};
