/* Starting a train from the train of a snapshot, without forming the full grid. */
#pragma once

#include "vlasov/saved.h"

/* Sets F to the projection of a SAVED_TRAIN of any layout and order, with as many particles. Collective. */
Status train_start_from_saved(Distribution *f, const SavedDistribution *saved, ParticleCounts *counts);
