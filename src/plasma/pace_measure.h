/* What the length of a split step is chosen from (pace.h). Every function is collective. */
#pragma once

#include "plasma/plasma.h"

/* Sets the pace's `particle_frequency`, and the plasma frequency. */
Status pace_measure_particles(Plasma *plasma);

/* Raises the pace's `field_peak` to the present fields. */
void pace_measure_field_peaks(Plasma *plasma);

/* The share of the energy that light faster than 1/width has, in the component where that is most. It raises
 * the pace's `light_amplitude` if that light matters. */
double pace_share_of_light(Plasma *plasma, double width);
