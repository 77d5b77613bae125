/* One stage of the train: write the new state as a sum of trains, and compress it. */
#include <math.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/random.h"
#include "vlasov/train_terms.h"

/* Sets self->work to the update, within the tolerance. */
static Truncated compress(TrainDistribution *self, const Sum *update, const Train *guess, uint64_t key) {
  Truncation truncation = self->truncation;
  double missed = 0;
  event_begin(EVENT_PROJECT);
  if (self->base.species->train.method == METHOD_PROJECTED)
    missed = tt_project(update, guess, truncation, key, &self->experience.sketch[0], &self->work);
  else
    tt_orthonormalise_sum(update, &self->work);
  event_end(EVENT_PROJECT);

  /* The two errors are orthogonal. A sketch misses more than half only at -tt_max_rank or at round-off. */
  event_begin(EVENT_TRUNCATE);
  truncation.tolerance *= sqrt(1 - pow(fmin(missed / truncation.tolerance, 0.5), 2));
  Truncated result = tt_truncate(&self->work, truncation);
  result.error = hypot(result.error, missed);
  event_end(EVENT_TRUNCATE);
  return result;
}

Status train_stage(Distribution *f, const Stage *stage) {
  SCRATCH_SCOPE;
  TrainDistribution *self = as_train(f);
  Experience *experience = &self->experience;
  Speed speeds[MAX_DIRECTIONS];
  if (!speeds_of(&self->layout, stage->force, f->species->charge / f->species->mass, stage->h, speeds))
    return status_error(STATUS_FAILED, "the fields are no longer finite");

  uint64_t key = random_key(0, experience->stages);
  Terms terms;
  Truncated result;
  train_choose_tolerance(self, stage, speeds);
  do {
    terms = train_terms(self, stage, speeds, key);
    result = compress(self, &terms.update, &self->state[stage->source], key);
    if (!isfinite(result.norm)) return status_error(STATUS_FAILED, "the distribution is no longer finite");
  } while (!train_accept_stage(self, stage, speeds));
  if (result.capped) experience->capped_error = fmax(experience->capped_error, result.error);
  experience->stages++;

  event_begin(EVENT_MOMENTS);
  if (stage->outflow) *stage->outflow = train_integral(self, &terms.outflow) + terms.outflow_found;
  if (stage->flow)
    train_find_moments(self, &self->work,
                       &(Moments){.flow = {stage->flow[0], stage->flow[1], stage->flow[2]}});
  event_end(EVENT_MOMENTS);

  Train old = self->state[stage->out];
  self->state[stage->out] = self->work;
  self->work = old;
  return STATUS_OK;
}
