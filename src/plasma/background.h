/* The charge that is no species: a fixed one, or Boltzmann electrons. */
#pragma once

#include "plasma/plasma.h"

/* After a start or a load, when plasma->background is what would make the start neutral. Makes it the one
 * that the problem asks for, and refuses one that cannot be. Collective. */
Status background_settle(Plasma *plasma);

/* The species' mean charge density at the start, and the same with every charge taken as positive. */
typedef struct {
  double net, gross;
} StartCharge;
StartCharge background_species_charge(const Plasma *plasma);
