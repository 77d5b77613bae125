/* Whether a solution has blown up. Every function is collective. */
#pragma once

#include "monitor/watch.h"

/* From the plasma's present state, after a start or a load. */
void blow_up_set_bounds(Watch *watch, const Plasma *plasma);

/* Fails, with the likely cause, if it has. It reads all of f. */
Status blow_up_check(Watch *watch, const Plasma *plasma);
/* The same, but only if the fields have doubled or are not finite: cheap enough for every step. */
Status blow_up_check_if_grown(Watch *watch, const Plasma *plasma, double peak_field);
