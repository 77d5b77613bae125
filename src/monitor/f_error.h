/* -solver both: the distance of the train's distributions from the full grid's. */
#pragma once

#include "monitor/diagnostics.h"

/* Adds f_error, the relative L2 distance from `truth`, and f_error_varying, the same for the parts that vary
 * in space. Each is given for every named species; without a name, the first is of all species together and
 * the second is the worst. Collective. */
void f_error_measure(const Plasma *plasma, const Plasma *truth, Row *row);

/* The bytes that this process needs for that. */
double f_error_bytes(const Problem *problem, const Mesh *space);
