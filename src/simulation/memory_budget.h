/* The bytes that a process needs. A train is counted at small ranks. */
#pragma once

#include "plasma/plasma.h"

/* For the problem. If the mesh of space alone needs more than `available`, it returns that need and allocates
 * nothing. Collective. */
double budget_bytes(const Team *team, const Problem *problem, double available);
/* The same on a mesh, and with any solver. */
double budget_bytes_with(const Problem *problem, const Mesh *space, Solver solver);
/* For the mesh, the fields and their scratch alone. */
double budget_space_bytes(const Team *team, const Problem *problem);
/* For a TT-SVD, which works on about four copies of one species' full grid. */
double budget_svd_bytes(const Problem *problem, const Mesh *space);

/* Whether they are available on every process. Collective. */
bool budget_fits(const Team *team, double bytes, double available);
/* Refuses an archive of -solver auto whose full grids this run has no memory to hold, or to compress.
 * Collective. */
Status budget_check_load(const Problem *problem, const Mesh *space, Archive *archive, const char *prefix,
                         double available);
