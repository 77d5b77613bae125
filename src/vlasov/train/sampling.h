/* A function of phase space as a train, by cross sampling of its formula. Both functions are collective. */
#pragma once

#include "tt/cross.h"
#include "vlasov/train/layout.h"

typedef struct {
  double tolerance; /* the sampling aims at a hundredth of it, and refuses a function that it cannot meet */
  int cap;          /* a rank at which to stop and accept; 0 for none */
  int most_rank;    /* a rank at which to stop and refuse; 0 for none */
  bool rough;       /* as in TrainSettings */
} SamplingGoal;

/* What a function is sampled for under -tt_tol auto: a seed of 1e-8 then has four digits before the polish.
 */
#define AUTOMATIC_SAMPLING_TOLERANCE 1e-10

SamplingGoal sampling_goal_of(const TrainSettings *settings);

/* With care, for a function that is sampled once: a wide search for narrow features, and then digits beyond
 * the goal while they are cheap. `out` is not yet rounded. */
Status sample_function(const Layout *layout, const Function *function, SamplingGoal goal, Train *out);

/* Quickly, for a function of time: from the pivots of the last time, with a search of `probe` entries. */
Status sample_function_again(const Layout *layout, const Function *function, double time, SamplingGoal goal,
                             double probe, Pivots *pivots, Train *out);

/* An empty train with one core for each direction, whose indices those pivots are. */
Train sampling_shape(const Layout *layout);
