/* Parts of a scalar field: its orthogonal projections onto one polynomial along one axis, cell by cell.
 * Nothing here is collective, and `out` may be u. */
#pragma once

#include "dg/mesh.h"

/* out += scale Q u, where u - Q u is the nearest field that has no trace at one end of an axis. */
void cells_add_trace_part(const Mesh *space, int axis, Side side, double scale, const double *u, double *out);

/* The DG derivative spreads a flux through an end over the cell there. For a unit flux it gives Q 1 times
 * this, (p + 1)^2 / (the cell's width). */
static inline double cells_unit_flux(const Mesh *space, int axis) {
  return space->gauss.count * space->gauss.count / axis_width(&space->axis[axis]);
}

/* out += scale * (the part of u along the Legendre polynomial P_p, where p is the mesh's degree) */
void cells_add_highest_part(const Mesh *space, int axis, double scale, const double *u, double *out);

/* The place along each axis of one of this process's cells; 0 along an axis that the mesh lacks. */
void cells_place(const Mesh *space, int own_cell, int place[3]);
