#include "vlasov/train/writer.h"

#include <math.h>

#include "base/events.h"
#include "base/memory.h"

/* A part of its own pays only if it is this much smaller than one that is there: terms on one part share
 * work. */
static const double WORTH_A_PART = 0.6;

static SharedOperators *add_part(const TrainDistribution *self, GradedTrain *graded, const Train *train) {
  SharedOperators *part = &graded->part[graded->parts++];
  *part = (SharedOperators){.factors = train_factors(&self->layout, train)};
  for (int d = 1; d < self->layout.directions; d++) {
    part->v[d] = operator_multiply(&part->factors, d, 1, self->velocity[d].mesh->position[0]);
    part->absolute_v[d] = operator_multiply(&part->factors, d, 1, self->velocity[d].absolute);
  }
  return part;
}

GradedTrain *graded_train(const TrainDistribution *self, const Train *train) {
  GradedTrain *graded = SCRATCH(GradedTrain, 1);
  graded->parts = 0;
  add_part(self, graded, train);
  return graded;
}

static bool holds(const Train *train, const Train *part) {
  for (int k = 0; k < train->order; k++)
    if (train->core[k].right < part->core[k].right) return false;
  return true;
}

/* The error stays well below the tolerance, or the next stages would spend rank on it. That tolerance gives
 * the response to each force that matters all the digits of the accuracy. Truncation spoils the response to a
 * fainter one but for its moments, and those still get half the digits. */
SharedOperators *graded_part(const SumWriter *writer, GradedTrain *train, double gain) {
  const TrainDistribution *self = writer->self;
  const TrainSettings *settings = &self->base.species->train;
  SharedOperators *best = &train->part[0];
  if (settings->tolerance > 0) return best;

  Train *needed = SCRATCH(Train, 1);
  double error = TRUNCATION_SHARE * fmin(self->truncation.tolerance / gain, sqrt(settings->accuracy));
  *needed = tt_leading_part(best->factors.train, error);
  for (SharedOperators *part = train->part; part < train->part + train->parts; part++)
    if (holds(part->factors.train, needed) &&
        train_stored_values(part->factors.train) < train_stored_values(best->factors.train))
      best = part;
  bool has_room = train->parts < (int)(sizeof train->part / sizeof *train->part);
  bool pays = train_stored_values(needed) < WORTH_A_PART * train_stored_values(best->factors.train);
  return has_room && pays ? add_part(self, train, needed) : best;
}

void sum_add_train(Sum *sum, const TrainFactors *factors, double weight) {
  Product product = {{[SPACE] = weight == 1 ? NULL : operator_multiply(factors, SPACE, weight, NULL)}};
  if (weight != 0) operator_add_to_sum(factors, product, sum);
}

Derivatives writer_derivatives(const SumWriter *writer, const TrainFactors *factors, int direction,
                               int axis) {
  event_begin(EVENT_STENCIL);
  Derivatives result = operator_derivatives(factors, direction, axis, writer->stage->h);
  event_end(EVENT_STENCIL);
  return result;
}
