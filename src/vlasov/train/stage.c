/* One stage of the train: write the new state as a sum of trains, and compress it. */
#include "base/events.h"
#include "base/memory.h"
#include "vlasov/train/compress.h"
#include "vlasov/train/terms.h"

/* The stages of a step differ in length, and so in the sketch that they need. If they shared one, the shorter
 * would narrow it, and the longer would sweep twice. */
static Sketch *sketch_of(StageMemory *memory, State out) {
  return out == STATE_NOW ? &memory->sketch[0] : &memory->inner_sketch[out - STATE_FIRST];
}

Status vlasov_train_stage(Distribution *f, const Stage *stage) {
  SCRATCH_SCOPE;
  TrainDistribution *self = as_train(f);
  const Term *lorentz = terms_find(&stage->terms, TERM_LORENTZ);
  Speed speeds[MAX_DIRECTIONS] = {0};
  if (lorentz && !speeds_of(&self->layout, f->species, &lorentz->force, stage->h, speeds))
    return status_error(STATUS_FAILED, "the fields are no longer finite");

  StageSums sums;
  Truncated result;
  tolerance_choose(self, stage, speeds);
  do {
    TRY(vlasov_train_terms(self, stage, speeds, stage_key(self), &sums));
    TRY(compress_sum(self, &sums.update, &self->state[stage->input], self->truncation.tolerance,
                     sketch_of(&self->memory, stage->out), &result));
  } while (!tolerance_accepts_stage(self, stage, speeds));

  event_begin(EVENT_MOMENTS);
  if (stage->rates)
    *stage->rates = (ParticleRates){.lost = vlasov_train_integral(self, &sums.lost) + sums.lost_found,
                                    .absorbed = vlasov_train_integral(self, &sums.absorbed),
                                    .added = vlasov_train_integral(self, &sums.added)};
  if (stage->flow)
    vlasov_train_moments(self, &self->work,
                         &(Moments){.flow = {stage->flow[0], stage->flow[1], stage->flow[2]}});
  event_end(EVENT_MOMENTS);

  compress_accept(self, result, stage->out);
  return STATUS_OK;
}
