/* Any distribution, written as a train that holds it exactly. One core, the pivot, holds all the values, and
 * the cores on either side of it are identities that merge their indices into its ranks. Nothing is
 * compressed, and so nothing is computed: it serves readers that expect cores of a species on the full grid.
 */
#pragma once

#include "vlasov/distribution.h"

/* The bonds and ranks of that train, in the species' layout and order. */
Storage exact_cores_storage(const Distribution *f);

/* Puts the arrays core_0, core_1 ... It needs memory for one more copy of the full grid. Collective. */
Status exact_cores_save(Distribution *f, Archive *archive);
