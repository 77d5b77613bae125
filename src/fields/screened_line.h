/* The direct solution of -phi'' + screening phi = charge, on a mesh of one axis. It needs one reduction. */
#pragma once

#include "dg/mesh.h"
#include "fields/ends.h"

/* `end` and `wall_potential` are by Side. Collective. */
void screened_line_solve(const Mesh *space, const FieldEnd end[2], const double wall_potential[2],
                         const double *screening, const double *charge, double *potential);
