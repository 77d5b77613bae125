/* A stage of the train, written as a sum of trains:
 *
 *     (1 - blend) F + blend G + h * sum over axes z of (T_z D_z G + |T_z| S_z G)
 */
#pragma once

#include "vlasov/train/state.h"

/* They live in scratch space. */
typedef struct {
  Sum update;
  /* If the stage asks for it, the outflow is the integral of this sum, plus `outflow_found`. */
  Sum outflow;
  double outflow_found;
} StageSums;

/* Uses self->work. Collective. */
StageSums vlasov_train_terms(TrainDistribution *self, const Stage *stage, const Speed speeds[], uint64_t key);
