/* PETSc's own options, and its life. */
#pragma once

#include "input/input.h"

/* Refuses now what PETSc would answer with a traceback when the run is over. Collective. */
Status petsc_check_options(const Team *team, Deck *deck, const char *folder, bool dry_run);

/* Starts PETSc, fills its options database and registers the events. A calling program that runs PETSc
 * itself keeps its own options. Collective. */
Status petsc_begin(const Team *team, Input *input);

/* Both end PETSc, if petsc_begin started it. The first prints -log_view and its like; the second, for a
 * run that was refused, prints and writes nothing. Collective. */
void petsc_end(void);
void petsc_abandon(void);
