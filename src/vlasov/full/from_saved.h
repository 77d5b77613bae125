/* Starting a full grid from the values of a snapshot. */
#pragma once

#include "vlasov/saved.h"

/* Reads the array f: this process's share (saved_block), in the order of the method `values`.
 * Free them even after a failure. Collective. */
Status full_read_saved(const Distribution *f, const SavedDistribution *saved, double **values);

/* Sets F to the projection of such values, with as many particles. Collective. */
ParticleCounts full_start_from_values(Distribution *f, const SavedDistribution *saved, const double *values);

/* The bytes that the two need on this process, beside F. */
double full_start_from_bytes(const Mesh *space, const Species *species, const SavedDistribution *saved);
