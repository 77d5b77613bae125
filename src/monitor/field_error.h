/* How far apart the field energies of two solutions are, as they take the same steps. */
#pragma once

#include "plasma/plasma.h"

/* Zeros are a valid start. All members are doubles, as the archive holds them. */
typedef struct {
  double worst; /* the largest relative difference of a component's energy so far */
  /* The reference's largest energies, since `window_start` and in the window before. */
  double window_start, peak[FIELD_COMPONENTS], earlier_peak[FIELD_COMPONENTS];
} FieldError;

/* After each step. Collective, with one reduction. */
void field_error_update(FieldError *error, const Plasma *plasma, const Plasma *reference, double time);

/* Leaves `error` as it is if the archive has no such array. Collective. */
Status field_error_transfer(FieldError *error, ArchiveGroup *group, const char *name);
