/* The distribution on the full grid, in slabs: each process holds all of velocity at its cells of space. */
#pragma once

#include "vlasov/distribution.h"

/* `states` is how many of State the time step uses: 2 or 3. F is undefined until a start or a load. */
Distribution *full_distribution_create(const Mesh *space, const Species *species, Flux flux, int states);

/* The bytes that this process would need for it. Allocates nothing. */
double full_distribution_bytes(const Mesh *space, const Species *species, int states);
