/* -relativistic, and the flux that goes with it. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Call it once the species are read. */
Status settings_read_relativity(Input *input, Problem *problem);

/* Reads -flux, whose default is `split` where a relativistic species feels a magnetic force. */
Status settings_read_flux(Input *input, Problem *problem);
