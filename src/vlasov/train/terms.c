#include "vlasov/train/terms.h"

#include "base/events.h"
#include "base/memory.h"
#include "base/random.h"
#include "vlasov/outflow.h"
#include "vlasov/train/inflow.h"
#include "vlasov/train/lorentz.h"
#include "vlasov/train/streaming.h"

static Status add_source(SumWriter *writer, Occasion occasion) {
  const Function *source = &writer->self->base.species->source;
  Inflow *inflow = &writer->self->inflows.source;
  outflow_tell_source(source, occasion.outflows);
  for (int k = 0; k < function_pieces(source); k++) {
    TRY(inflow_sample(writer->self, function_piece(source, k), occasion.time, inflow, k));
    const TrainFactors piece = train_factors(&writer->self->layout, &inflow->piece[k]);
    const double weight = function_weight(function_piece(source, k));
    sum_add_train(&writer->sums.update, &piece, writer->stage->h * weight);
    if (writer->stage->rates) sum_add_train(&writer->sums.added, &piece, weight);
  }
  return STATUS_OK;
}

static Status add_term(SumWriter *writer, const Term *term, const Speed speeds[]) {
  switch (term->kind) {
  case TERM_STREAMING:
    return train_add_streaming(writer, term->occasion);
  case TERM_LORENTZ:
    train_add_lorentz(writer, speeds);
    break;
  case TERM_SOURCE:
    return add_source(writer, term->occasion);
  case TERM_KINDS:
    break;
  }
  return STATUS_OK;
}

/* With v = u / gamma, streaming and the magnetic force are the plain terms, applied to G / gamma. */
static GradedTrain *divide_by_gamma(const SumWriter *writer) {
  TrainDistribution *self = writer->self;
  const TrainFactors *input = &writer->input->part[0].factors;
  Truncation truncation = self->truncation;
  truncation.quick = true;
  {
    SCRATCH_SCOPE;
    const Product *paths = function_table_products(&self->gamma.inverse, input);
    Sum sum = sum_begin(&self->over_gamma);
    for (int p = 0; p < function_table_paths(&self->gamma.inverse); p++)
      operator_add_to_sum(input, paths[p], &sum);
    sum_finish(&sum);
    event_begin(EVENT_PROJECT);
    tt_project(&sum, input->train, truncation, random_key(writer->key, MAX_DIRECTIONS),
               &self->memory.sketch[1], &self->over_gamma);
    event_end(EVENT_PROJECT);
  }
  event_begin(EVENT_TRUNCATE);
  tt_truncate(&self->over_gamma, truncation);
  event_end(EVENT_TRUNCATE);
  return graded_train(self, &self->over_gamma);
}

Status vlasov_train_terms(TrainDistribution *self, const Stage *stage, const Speed speeds[], uint64_t key,
                          StageSums *sums) {
  const Train *shape = &self->work;
  SumWriter writer = {.self = self,
                      .stage = stage,
                      .key = key,
                      .input = graded_train(self, &self->state[stage->input]),
                      .sums = {sum_begin(shape), sum_begin(shape), sum_begin(shape), sum_begin(shape), 0}};
  writer.over_gamma = self->base.species->inverse_light_speed > 0 ? divide_by_gamma(&writer) : writer.input;

  const TrainFactors *input = &writer.input->part[0].factors;
  if (stage->input == STATE_NOW) {
    sum_add_train(&writer.sums.update, input, 1);
  } else {
    TrainFactors now = train_factors(&self->layout, &self->state[STATE_NOW]);
    sum_add_train(&writer.sums.update, &now, 1 - stage->blend);
    sum_add_train(&writer.sums.update, input, stage->blend);
  }
  for (int t = 0; t < stage->terms.count; t++) TRY(add_term(&writer, &stage->terms.term[t], speeds));

  *sums = writer.sums;
  Sum *all[] = {&sums->update, &sums->lost, &sums->absorbed, &sums->added};
  for (int s = 0; s < 4; s++) sum_finish(all[s]);
  return STATUS_OK;
}
