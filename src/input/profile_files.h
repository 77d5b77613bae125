/* The files that the formulas' calls of profile() name. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Returns the columns of a table that the checkpoint in a folder keeps, which the caller frees; or NULL. Not
 * collective. */
typedef double *(*TableKeeper)(const char *folder, const char *key, int *rows);

/* Reads them all, and writes the path at which each was found into its formula. Unless `keeper` is NULL, the
 * run is a restart, and takes those that its checkpoint has. Collective. */
Status profile_files_read(const Team *team, Input *input, TableKeeper keeper, const char *folder,
                          Problem *problem);

/* Warns of a profile that a formula asks for values well beyond its rows. Call it once all is read. */
void profile_files_warn(const Team *team, const Input *input, const Problem *problem);
