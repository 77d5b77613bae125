/* All collisions at one point of space, as far as they are a matter of the species' moments: their rates, and
 * what the species exchange. Nothing here is collective. */
#pragma once

#include "plasma/exchange.h"
#include "plasma/gas.h"
#include "plasma/problem.h"

/* What happens to one species. */
typedef struct {
  Collider moments;
  double within, with_others; /* nu h */
  bool is_meant;              /* it should collide here, if its grid allowed */
} Encounter;

typedef struct {
  const Problem *problem;
  const Mesh *space;
  const Gas *gas;  /* [species]; measured for those that collide, and those that a rate reads */
  const double *h; /* [species]: for how long each collides. Those of a pair have the same. */
  bool backwards;  /* the pairs go in reverse order, so that a whole step is symmetric */
} EncounterSetting;

/* Fills in one for each species. Refuses a rate that is negative or not finite. */
Status encounters_at(const EncounterSetting *setting, int point, Encounter encounter[]);
