/* Putting the parts of a warning into words. */
#pragma once

#include "plasma/problem.h"

/* A part of a message. */
typedef struct {
  char text[2048];
} Wording;

/* Appends to the text, after `joint` unless it is empty. */
void wording_add(Wording *wording, const char *joint, const char *format, ...) PRINTF_LIKE(3);
/* " of species NAME", or nothing for the single unnamed species. */
Wording wording_of_species(const Species *species);
/* "x = 1.5, vx = 0", for the coordinates whose bits are set. */
Wording wording_of_place(const double at[COORDINATE_COUNT], unsigned coordinates);

/* How to make the problem's trains more accurate, and its step shorter. */
const char *wording_truncation_cure(const Problem *problem);
const char *wording_step_cure(const Problem *problem);
