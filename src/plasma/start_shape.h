/* What takes its shape in velocity from -f0, and its density from elsewhere: a start with -density, and the
 * Krook term. Every function is collective. */
#pragma once

#include "vlasov/distribution.h"

/* Scales a distribution that has just started to its species' density, if that is given. */
Status start_shape_fit_density(Distribution *f);
/* The L2 distance of F from such a start. */
Status start_shape_distance(Distribution *f, double *distance);

/* df/dt = -rate (f - n f0 / n0), exactly, for a time h. Nothing happens where f0 has no particles. */
Status start_shape_relax(Distribution *f, const double *rate, double h);
