/* Changing the indices of a train, two neighbouring cores at a time. Every function is collective. */
#pragma once

#include "tt/train.h"

/* Exchanges the indices of cores k and k + 1, by the SVD of their product, to a relative Frobenius error of
 * at most `tolerance`. That product stays split along the longer index. */
Status tt_swap(Train *train, int k, double tolerance);

/* Makes one core of core k, whose blocks have one entry, and of core k + 1, which has one block. */
void tt_merge(Train *train, int k);

/* The inverse: the blocks of core k and the entries of a block get a core each. It is exact, and multiplies
 * the rank between them by the size of a block. */
void tt_split(Train *train, int k);

/* Shares core k out anew, by a mode of the same size. */
void tt_reshare(Train *train, int k, Mode mode);
