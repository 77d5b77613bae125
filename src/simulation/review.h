/* Warnings about a start that will probably not give what its author meant. Collective. */
#pragma once

#include "simulation/plasma.h"

/* Warns if the grid does not resolve a formula of the start, and if E breaks Gauss's law. */
void review_start(const Plasma *plasma);
