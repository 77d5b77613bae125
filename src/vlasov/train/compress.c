#include "vlasov/train/compress.h"

#include <math.h>

#include "base/events.h"

Status compress_sum(TrainDistribution *self, const Sum *sum, const Train *guess, double tolerance,
                    Sketch *sketch, Truncated *result) {
  Truncation truncation = self->truncation;
  truncation.tolerance = tolerance;
  truncation.quick = self->base.species->train.method == METHOD_PROJECTED;
  double missed = 0;
  event_begin(EVENT_PROJECT);
  if (self->base.species->train.method == METHOD_PROJECTED)
    missed = tt_project(sum, guess, truncation, stage_key(self), sketch, &self->work);
  else
    tt_orthonormalise_sum(sum, &self->work);
  event_end(EVENT_PROJECT);

  /* The two errors are orthogonal. A sketch misses more than its share only at -tt_max_rank or at round-off.
   */
  event_begin(EVENT_TRUNCATE);
  truncation.tolerance *= sqrt(1 - pow(fmin(missed / tolerance, SKETCH_SHARE), 2));
  *result = tt_truncate(&self->work, truncation);
  result->error = hypot(result->error, missed);
  event_end(EVENT_TRUNCATE);
  return isfinite(result->norm) ? STATUS_OK
                                : status_error(STATUS_FAILED, "the distribution is no longer finite");
}

void compress_accept(TrainDistribution *self, Truncated result, State out) {
  if (result.capped) self->memory.capped_error = fmax(self->memory.capped_error, result.error);
  self->memory.stages++;
  const Train old = self->state[out];
  self->state[out] = self->work;
  self->work = old;
}
