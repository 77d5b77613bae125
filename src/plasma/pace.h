/* How fast a plasma changes, and so how long a split step may be (docs/split.md). Functions that take a
 * plasma that they may change are collective. */
#pragma once

#include "plasma/plasma.h"

/* The width of the filter after each drift of a step h (fields/light.h); 0 if none is needed. */
double pace_filter_width(const Plasma *plasma, double h);

/* 4 if the equations can run backwards and -integrator allows it, and else 2. */
int pace_highest_order(const Problem *problem);

/* That of the coming step. */
int pace_order(const Plasma *plasma);

/* The `shorten` of integrator.h. It also chooses the step's order. */
Status pace_shorten(Plasma *plasma, double *h, int *pieces);

/* After an automatic step of any integrator, of length h from the fields `before`. */
void pace_note_step(Plasma *plasma, Fields before, double h);
