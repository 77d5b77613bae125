/* The Lorentz force of a train's stage: along each velocity axis, h (T D G + |T| S G). */
#pragma once

#include "vlasov/train/writer.h"

/* Uses self->work. Collective. */
void train_add_lorentz(SumWriter *writer, const Speed speeds[]);
