/* Reading a train on a full grid's block of phase space. */
#pragma once

#include "vlasov/distribution.h"

/* The method `block_reader`. Each process gets the indices of each core that lie in its block, and so a small
 * train of its own, which it expands alone. */
const BlockReader *vlasov_train_block_reader(Distribution *f, const PhaseBlock *block);
