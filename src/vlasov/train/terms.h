/* A stage of the train, written as a sum of trains:
 *
 *     (1 - blend) F + blend G + h * the sum of the stage's terms, applied to G
 */
#pragma once

#include "vlasov/train/writer.h"

/* Fails if a function that a term needs cannot be sampled. Uses self->work. Collective. */
Status vlasov_train_terms(TrainDistribution *self, const Stage *stage, const Speed speeds[], uint64_t key,
                          StageSums *sums);
