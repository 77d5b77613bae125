/* The start of -start_from: a plasma that a snapshot holds, projected onto this run's grid and solver. */
#pragma once

#include "plasma/plasma.h"
#include "vlasov/saved.h"

typedef struct {
  StartSource source;
  const char *path; /* for messages */
  int degree;
  Axis space[3];
  SavedDistribution species[MAX_SPECIES]; /* in this run's order */
  double *e[3], *b[3];             /* plain node values on this process's old cells (mesh_projection_share) */
  double seeded[FIELD_COMPONENTS]; /* as in FieldSizes; zeros if the snapshot does not tell */
  double background;               /* NaN if the snapshot does not tell */

  double memory; /* of a process */
} SavedStart;

/* The source for plasmas to start from, once all else is filled in. `memory` is that of a process, in bytes.
 */
StartSource *saved_start_source(SavedStart *saved, double memory);
