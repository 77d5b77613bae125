/* What relativity does to a species' frequencies: its particles respond as if their mass were gamma m. */
#pragma once

#include "vlasov/distribution.h"

/* The least gamma in the velocity box, where particles gyrate fastest; 1 if the species is not relativistic.
 */
double relativity_least_gamma(const Species *species);

/* The integral of F / gamma over velocity, which takes the density's place in the plasma frequency. That is
 * then an upper bound: along their own motion, particles respond as gamma^3 m. Collective. */
void relativity_responding_density(Distribution *f, double *density);
