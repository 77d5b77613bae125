/* The strong-stability-preserving third-order method of Shu and Osher, on u = (f, E, B). Each stage is
 * out = (1 - blend) u + blend (input + h du/dt(input)). */
#include "base/events.h"
#include "base/memory.h"
#include "plasma/push.h"
#include "plasma/step_cost.h"

static const struct {
  State out, input;
  double blend;
  double from, to; /* the times of `input` and `out`, in steps */
  double weight;   /* the share of du/dt(input) in the step */
} stages[3] = {{STATE_FIRST, STATE_NOW, 1, 0, 1, 1. / 6},
               {STATE_SECOND, STATE_FIRST, 1. / 4, 1, 1. / 2, 1. / 6},
               {STATE_NOW, STATE_SECOND, 2. / 3, 1. / 2, 1, 2. / 3}};

static Status step(Plasma *plasma, double t, double h) {
  SCRATCH_SCOPE;
  const Fields fields = plasma->fields, start = fields_scratch_copy(fields);
  for (int k = 0; k < 3; k++) {
    event_begin(EVENT_MAXWELL);
    Fields rate;
    const Status status = plasma_field_rate(plasma, t + stages[k].from * h, &rate);
    event_end(EVENT_MAXWELL);
    TRY(status);
    TRY(push(plasma, fields, t + stages[k].from * h,
             (Push){.out = stages[k].out,
                    .input = stages[k].input,
                    .blend = k ? stages[k].blend : 0, /* the first input is F itself */
                    .h = stages[k].blend * h,
                    .sum_current = true,
                    .outflow_time = stages[k].weight * h}));
    vector_add(fields.e, h, rate.e);
    vector_add(fields.b, h, rate.b);
    vector_blend(fields.e, stages[k].blend, start.e);
    vector_blend(fields.b, stages[k].blend, start.b);
    TRY(plasma_follow_charge(plasma, stages[k].out, t + stages[k].to * h));
  }
  return STATUS_OK;
}

const Integrator rk3_integrator = {.step = step,
                                   .nanoseconds = step_cost_of_stages,
                                   .stages = 3,
                                   .states = 3,
                                   .flow_limit = {1.25, 0.409, 0.209, 0.130, 0.089},
                                   .wave_limit = 1.7320508075688772,
                                   .most_radians = 0.25,
                                   .highest_stable_degree = MAX_DEGREE};
