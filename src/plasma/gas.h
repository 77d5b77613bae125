/* A species as collisions see it: a density, a drift and a temperature at each point of space. */
#pragma once

#include "vlasov/distribution.h"
#include "vlasov/velocity_line.h"

/* In scratch. Where the density is not positive, the drift and the temperature mean nothing. */
typedef struct {
  int axes;
  VelocityLine line[3];
  double *density, *drift[3]; /* by velocity axis */
  double *temperature;        /* per mass; the mean over the axes */
  /* The part of the collisions that each point can have: 0 in a vacuum, and wherever else the moments are not
   * those of any Maxwellian on this grid. */
  double *fitness;
} Gas;

/* Collective. */
void gas_measure(Distribution *f, Gas *gas);

/* The fitness of other moments. */
double gas_fitness(const Gas *gas, const double drift[3], double temperature);

/* The L2 norm of its Maxwellians. It is 0 if much of the density is negative, as in a run that has blown up.
 * Collective. */
double gas_maxwellian_norm(Distribution *f);
