#include "monitor/wording.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void wording_add(Wording *wording, const char *joint, const char *format, ...) {
  size_t used = strlen(wording->text);
  if (used > 0) snprintf(wording->text + used, sizeof wording->text - used, "%s", joint);
  used = strlen(wording->text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(wording->text + used, sizeof wording->text - used, format, arguments);
  va_end(arguments);
}

Wording wording_of_species(const Species *species) {
  Wording wording = {""};
  if (*species->name) wording_add(&wording, "", " of species %s", species->name);
  return wording;
}

Wording wording_of_place(const double at[COORDINATE_COUNT], unsigned coordinates) {
  Wording wording = {""};
  for (Coordinate c = 0; c < COORDINATE_COUNT; c++)
    if (coordinates & 1U << c) wording_add(&wording, ", ", "%s = %.3g", coordinate_name(c), at[c]);
  return wording;
}

const char *wording_truncation_cure(const Problem *problem) {
  const char *cure = "lower -tt_accuracy";
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    if (s->train.max_rank) return "raise -tt_max_rank, or tighten the tolerance";
    if (s->train.tolerance > 0) cure = "lower -tt_tol, or use -tt_tol auto";
  }
  return cure;
}

const char *wording_step_cure(const Problem *problem) {
  return problem->dt > 0 ? "lower -dt, or leave it out for the automatic step" : "use a -cfl below 1";
}
