/* Collisions on a train. Every function is collective. */
#pragma once

#include "vlasov/train/speed.h"

/* Distribution's method `collide`. */
Status vlasov_train_collide(Distribution *f, const Relaxation *relaxation);

/* Collisions bring steady states, in which the round-off of the stages adds up too (totals.h). So if a
 * colliding species feels nothing else but streaming in a periodic box, a step's result gets the totals of F.
 * Call it while that result is the train `work`. */
void vlasov_train_hold_totals(Distribution *f, const Stage *stage, const Speed speeds[]);

/* What one call leaves for the next. A species without collisions has nothing in an archive. */
Status vlasov_train_save_collisions(Distribution *f, Archive *archive);
Status vlasov_train_load_collisions(Distribution *f, Archive *archive);
