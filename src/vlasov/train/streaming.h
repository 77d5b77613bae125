/* The streaming of a train's stage: along each axis of space, h (v D G + |v| S G), and what its walls send
 * in. */
#pragma once

#include "vlasov/train/writer.h"

/* Fails if what a reservoir supplies cannot be sampled. Collective. */
Status train_add_streaming(SumWriter *writer, Occasion occasion);
