/* Models of a whole step on the full grid, in the nanoseconds of base/prices.h. They are those of one process
 * that holds everything, so that the choice between integrators does not depend on the number of processes.
 * The species need not be on the full grid, and the mesh may be coarser than the problem's. */
#pragma once

#include "plasma/plasma.h"

/* The `nanoseconds` of integrator.h. */
double step_cost_of_stages(const Plasma *plasma, double h);
double step_cost_of_moves(const Plasma *plasma, double h);
