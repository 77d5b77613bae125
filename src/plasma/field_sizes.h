/* Which components of the fields a deck seeds or drives, and how large each has been. A train holds them all
 * to their own relative accuracy, however faint. Every function but the first is collective. */
#pragma once

#include "plasma/plasma.h"

/* The energy of a field that is 1e-11 of a strong one: there the round-off of the current reaches its third
 * digit. */
double field_round_off_energy(const Plasma *plasma);

/* Once the start is complete. */
void field_sizes_start(Plasma *plasma);
/* Before each step. */
void field_sizes_update(Plasma *plasma);

/* After the fields. An archive that lacks them counts the components with a formula as seeded. */
Status field_sizes_transfer(Plasma *plasma, ArchiveGroup *group);
