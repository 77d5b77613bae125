/* One stage of the train: write the new state as a sum of trains, and compress it. */
#include <math.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/random.h"
#include "vlasov/train/collide.h"
#include "vlasov/train/terms.h"

/* Sets self->work to the update, within the tolerance. */
static Truncated compress(TrainDistribution *self, const Sum *update, const Train *guess, uint64_t key) {
  Truncation truncation = self->truncation;
  truncation.quick = self->base.species->train.method == METHOD_PROJECTED;
  double missed = 0;
  event_begin(EVENT_PROJECT);
  if (self->base.species->train.method == METHOD_PROJECTED)
    missed = tt_project(update, guess, truncation, key, &self->memory.sketch[0], &self->work);
  else
    tt_orthonormalise_sum(update, &self->work);
  event_end(EVENT_PROJECT);

  /* The two errors are orthogonal. A sketch misses more than its share only at -tt_max_rank or at round-off.
   */
  event_begin(EVENT_TRUNCATE);
  truncation.tolerance *= sqrt(1 - pow(fmin(missed / truncation.tolerance, SKETCH_SHARE), 2));
  Truncated result = tt_truncate(&self->work, truncation);
  result.error = hypot(result.error, missed);
  event_end(EVENT_TRUNCATE);
  return result;
}

Status vlasov_train_stage(Distribution *f, const Stage *stage) {
  SCRATCH_SCOPE;
  TrainDistribution *self = as_train(f);
  StageMemory *memory = &self->memory;
  const Term *lorentz = terms_find(&stage->terms, TERM_LORENTZ);
  Speed speeds[MAX_DIRECTIONS] = {0};
  if (lorentz && !speeds_of(&self->layout, f->species, &lorentz->force, stage->h, speeds))
    return status_error(STATUS_FAILED, "the fields are no longer finite");

  uint64_t key = random_key(0, memory->stages);
  StageSums sums;
  Truncated result;
  tolerance_choose(self, stage, speeds);
  do {
    TRY(vlasov_train_terms(self, stage, speeds, key, &sums));
    result = compress(self, &sums.update, &self->state[stage->source], key);
    if (!isfinite(result.norm)) return status_error(STATUS_FAILED, "the distribution is no longer finite");
  } while (!tolerance_accepts_stage(self, stage, speeds));
  if (result.capped) memory->capped_error = fmax(memory->capped_error, result.error);
  memory->stages++;
  vlasov_train_hold_totals(f, stage, speeds);

  event_begin(EVENT_MOMENTS);
  if (stage->rates)
    *stage->rates = (ParticleRates){.lost = vlasov_train_integral(self, &sums.lost) + sums.lost_found,
                                    .absorbed = vlasov_train_integral(self, &sums.absorbed),
                                    .added = vlasov_train_integral(self, &sums.added)};
  if (stage->flow)
    vlasov_train_moments(self, &self->work,
                         &(Moments){.flow = {stage->flow[0], stage->flow[1], stage->flow[2]}});
  event_end(EVENT_MOMENTS);

  Train old = self->state[stage->out];
  self->state[stage->out] = self->work;
  self->work = old;
  return STATUS_OK;
}
