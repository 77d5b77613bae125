/* The names by which a formula reads the plasma: density, temperature and outflow, each alone or with
 * _SPECIES. */
#pragma once

#include "dg/function.h"
#include "input/pool.h"

/* What of the plasma a formula may read. */
typedef struct {
  unsigned kinds; /* a bit for each ReadingKind */
  int own;        /* the species that a name without one means; negative if it must have one */
  int species_count;
  const char *const *species; /* their names */
} Readable;

/* Whether the text starts with a name of that form. */
bool reading_is_named(const char *text);
/* For a name that is. Refuses one that the formula may not read. */
Status reading_of_name(const Readable *readable, const char *name, Reading *reading);

/* Gives a function that is linear in its readings its pieces (function.h), which live as long as the pool. */
void readings_split(Pool *pool, bool has_free_term, Function *function);
