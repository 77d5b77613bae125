/* The distribution on the full grid, in slabs: each process holds all of velocity at its cells of space. */
#pragma once

#include "vlasov/distribution.h"

/* `states` is how many of State the time step uses: 2 or 3. F is undefined until a start or a load. */
Distribution *full_distribution_create(const Mesh *space, const Species *species, Flux flux, int states);

/* The bytes that this process would need for it. Allocates nothing. */
double full_distribution_bytes(const Mesh *space, const Species *species, int states);

/* A model of the time of one stage on the busiest process, in the prices of base/work.h. */
double full_distribution_stage_seconds(const Mesh *space, const Species *species, Flux flux);

/* Sets F on a range of this process's cells: the inverse of the method `values`. Collective. */
void full_distribution_set_values(Distribution *f, Range cells, const double *values);

/* Sets F to that of `other`, a distribution on the same grid. Collective. */
void full_distribution_copy(Distribution *f, Distribution *other);
