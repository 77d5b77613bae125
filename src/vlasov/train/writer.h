/* What the terms of a train's stage write into, and the trains that they act on. It all lives in scratch
 * space. */
#pragma once

#include "vlasov/train/state.h"

typedef struct {
  Sum update;
  /* If the stage asks for its rates, each is the integral of one of these sums; `lost_found` adds to the
   * first. */
  Sum lost, absorbed, added;
  double lost_found;
} StageSums;

/* A train that terms act on, with those operators that several of them share. */
typedef struct {
  TrainFactors factors;
  const DirectionFactor *v[MAX_DIRECTIONS], *absolute_v[MAX_DIRECTIONS];
  const DirectionFactor *magnetic[3];      /* |q/m| B, once it has been needed */
  Derivatives derivatives[MAX_DIRECTIONS]; /* h D and h S along each velocity direction, likewise */
} SharedOperators;

/* A train, and those of its leading parts that terms have asked for. */
typedef struct {
  int parts;
  SharedOperators part[8]; /* the first is the whole */
} GradedTrain;

typedef struct {
  TrainDistribution *self;
  const Stage *stage;
  uint64_t key;
  GradedTrain *input, *over_gamma; /* one and the same, unless the species is relativistic */
  StageSums sums;
} SumWriter;

GradedTrain *graded_train(const TrainDistribution *self, const Train *train);

/* A term that changes any train by at most `gain` times its norm need not act on the whole train: under error
 * control this gives the leading part whose rest it would change by less than the stage's tolerance. */
SharedOperators *graded_part(const SumWriter *writer, GradedTrain *train, double gain);

/* Adds weight times the train to a sum. */
void sum_add_train(Sum *sum, const TrainFactors *factors, double weight);

/* h D and h S, along an axis of a direction. Collective. */
Derivatives writer_derivatives(const SumWriter *writer, const TrainFactors *factors, int direction, int axis);
