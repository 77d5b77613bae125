/* PETSc's own options. settings_begin and settings_end hand them over. */
#pragma once

#include "io/deck.h"

/* Refuses now what PETSc would answer with a traceback when the run is over. Collective. */
Status settings_check_petsc(const Team *team, Deck *deck, const char *folder);
