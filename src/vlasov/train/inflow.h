/* Sources and reservoirs as trains. */
#pragma once

#include "vlasov/train/state.h"

/* Makes inflow->piece[k] hold a function at a time. One that is steady is sampled once. Collective. */
Status inflow_sample(const TrainDistribution *self, const Function *function, double time, Inflow *inflow,
                     int k);
void inflow_destroy(Inflow *inflow);
