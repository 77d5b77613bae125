#include "vlasov/train/terms.h"

#include "base/events.h"
#include "base/memory.h"
#include "base/random.h"
#include "vlasov/train/lorentz.h"
#include "vlasov/train/streaming.h"

/* A source that depends on time is sampled at every stage, from the pivots of the last. So many entries are
 * searched for a new feature: at the first stage, every so many stages, and otherwise. */
enum { FIRST_SEARCH = 1 << 20, WIDE_SEARCH = 1 << 16, WIDE_SEARCH_EVERY = 32, USUAL_SEARCH = 1 << 11 };

static Status sample_source(TrainDistribution *self, double time) {
  const Species *species = self->base.species;
  const SamplingGoal goal = sampling_goal_of(&species->train);
  Train *source = &self->inflows.source;
  bool is_steady = !(species->source.arguments & 1U << AT_TIME);
  if (is_steady && source->order > 0) return STATUS_OK;
  if (source->order == 0) *source = layout_train(&self->layout);
  if (is_steady) {
    TRY(sample_function(&self->layout, &species->source, goal, source));
    tt_round(source, (Truncation){.tolerance = LEAST_TOLERANCE});
    return STATUS_OK;
  }
  const int64_t stages = self->memory.stages;
  double search = stages == 0 ? FIRST_SEARCH : stages % WIDE_SEARCH_EVERY == 0 ? WIDE_SEARCH : USUAL_SEARCH;
  return sample_function_again(&self->layout, &species->source, time, goal, search,
                               &self->inflows.source_pivots, source);
}

static Status add_source(SumWriter *writer, double time) {
  event_begin(EVENT_CROSS);
  Status status = sample_source(writer->self, time);
  event_end(EVENT_CROSS);
  TRY(status);
  TrainFactors source = train_factors(&writer->self->layout, &writer->self->inflows.source);
  sum_add_train(&writer->sums.update, &source, writer->stage->h);
  if (writer->stage->rates) sum_add_train(&writer->sums.added, &source, 1);
  return STATUS_OK;
}

static Status add_term(SumWriter *writer, const Term *term, const Speed speeds[]) {
  switch (term->kind) {
  case TERM_STREAMING:
    return train_add_streaming(writer);
  case TERM_LORENTZ:
    train_add_lorentz(writer, speeds);
    break;
  case TERM_SOURCE:
    return add_source(writer, term->time);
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
