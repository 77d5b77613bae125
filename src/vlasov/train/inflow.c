#include "vlasov/train/inflow.h"

#include "base/events.h"
#include "vlasov/train/sampling.h"

/* A function that changes is sampled at every stage, from the pivots of the last. So many entries are
 * searched for a new feature: at the first stage, every so many stages, and otherwise. */
enum { FIRST_SEARCH = 1 << 20, WIDE_SEARCH = 1 << 16, WIDE_SEARCH_EVERY = 32, USUAL_SEARCH = 1 << 11 };

static Status sample(const TrainDistribution *self, const Function *function, double time, Pivots *pivots,
                     Train *out) {
  const SamplingGoal goal = sampling_goal_of(&self->base.species->train);
  if (function_is_steady(function)) {
    TRY(sample_function(&self->layout, function, goal, out));
    tt_round(out, (Truncation){.tolerance = LEAST_TOLERANCE});
    return STATUS_OK;
  }
  const int64_t stages = self->memory.stages;
  const double search = stages == 0                       ? FIRST_SEARCH
                        : stages % WIDE_SEARCH_EVERY == 0 ? WIDE_SEARCH
                                                          : USUAL_SEARCH;
  return sample_function_again(&self->layout, function, time, goal, search, pivots, out);
}

Status inflow_sample(const TrainDistribution *self, const Function *function, double time, Inflow *inflow,
                     int k) {
  Train *piece = &inflow->piece[k];
  if (piece->order > 0 && function_is_steady(function)) return STATUS_OK;
  if (piece->order == 0) *piece = layout_train(&self->layout);
  event_begin(EVENT_CROSS);
  const Status status = sample(self, function, time, &inflow->pivots, piece);
  event_end(EVENT_CROSS);
  return status;
}

void inflow_destroy(Inflow *inflow) {
  for (int k = 0; k < MAX_PIECES; k++) train_destroy(&inflow->piece[k]);
  pivots_destroy(&inflow->pivots);
}
