/* The streaming of a train's stage: along each axis of space, h (v D G + |v| S G), and what its walls send
 * in. */
#pragma once

#include "vlasov/train/writer.h"

/* Fails if a reservoir's f0 cannot be sampled. Collective. */
Status train_add_streaming(SumWriter *writer);
