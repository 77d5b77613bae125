/* The columns energy_vx, energy_vy and energy_vz: each velocity axis's part of a species' kinetic energy. */
#pragma once

#include "monitor/row.h"
#include "plasma/plasma.h"

/* Collective. */
void axis_energies_add(const Plasma *plasma, Row *row);
