/* The axes, and each species with its grid, start and train. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Fills in the problem's space, degree and species. */
Status settings_read_species(Input *input, Problem *problem);

/* The option that holds for a species: its own if that is given, else the plain one. */
const char *settings_species_option(Input *input, const Species *species, const char *name);

/* For a formula: a bit for each axis of space, and for each of a species' axes. */
unsigned settings_space_coordinates(const Problem *problem);
unsigned settings_all_coordinates(const Problem *problem);
/* Readings of these kinds, where a name without a species means `own`; that may be NULL. */
Readable settings_readable(Input *input, const Problem *problem, unsigned kinds, const Species *own);
