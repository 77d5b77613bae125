/* Warnings about a start that will probably not give what its author meant. A fault gets one warning, and
 * what only follows from it gets none. */
#pragma once

#include "monitor/watch.h"

/* Checks the formulas against the box and the grid, then the fields against the plasma. Collective. */
void faults_of_start(Watch *watch, const Plasma *plasma);
