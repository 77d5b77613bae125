/* The direct solution of -div grad phi + screening phi = charge in two or three dimensions, for a uniform
 * screening and with phi = 0 on conductors.
 *
 * The operator is a sum of one Laplacian for each axis. So the charge is expanded in the eigenvectors along
 * all axes but the last, which leaves independent equations along that one. The last is the longest axis with
 * walls, if there is one. For the work along an axis, the processes share the lines along it. Only messages
 * between pairs of them are needed. All but potential_destroy is collective. */
#pragma once

#include "dg/mesh.h"
#include "fields/ends.h"

typedef struct PotentialSolver PotentialSolver;

/* The mesh must outlive it. */
PotentialSolver *potential_create(const Mesh *space, const FieldEnds *ends, double screening);
void potential_destroy(PotentialSolver **solver);

/* Replaces a charge density by its potential. It must have no trace at a lower conductor; and if there is no
 * conductor and no screening, its mean is left out. */
void potential_solve(const PotentialSolver *solver, double *values);
