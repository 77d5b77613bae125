/* A species' grid and storage, in the words of the options: what a reader of its arrays needs to know. */
#pragma once

#include "plasma/problem.h"

typedef struct {
  int axes; /* space, then velocity */
  Axis axis[MAX_AXES];
  int cells[MAX_AXES];
  double lower[MAX_AXES], upper[MAX_AXES];
  char axis_names[4 * MAX_AXES], order[4 * MAX_AXES]; /* such as "y,vx,vy" */
  const char *layout;
  double charge, mass; /* in the deck's units */
} SpeciesRecord;

SpeciesRecord species_record(const Problem *problem, const Species *species);

/* As in -solver. */
const char *solver_word(Solver solver);

/* What joins a name to its species' name: "_", or nothing for the unnamed one. */
static inline const char *species_joint(const Species *species) {
  return species->name[0] ? "_" : "";
}
