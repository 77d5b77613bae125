/* Functions of space as the meshes of one iteration of an openPMD 1.1.0 series, a file an iteration. Every
 * function is collective. */
#pragma once

#include "output/hdf5_file.h"
#include "simulation/simulation.h"

typedef struct {
  int64_t place; /* in a mesh, in C order */
  int point;     /* among this process's */
} PlacedPoint;

typedef struct {
  Hdf5File *file;
  const Mesh *space;
  int64_t step;
  hid_t selection;     /* this process's part of a mesh */
  PlacedPoint *sorted; /* its points, by place */
  const Problem *problem;
} OpenPmd;

/* The powers of the metre, the kilogram, the second and the ampere in a quantity. */
typedef struct {
  double length, mass, time, current;
  bool over_permittivity; /* it is held so (problem.h) */
} Unit;

OpenPmd openpmd_begin(Hdf5File *file, const Problem *problem, const Mesh *space, Progress now);
void openpmd_end(OpenPmd *series);

/* The values are those at this process's nodes. A vector leaves out NULL components, and is left out if all
 * are. */
void openpmd_add_scalar(const OpenPmd *series, const char *name, Unit unit, const double *values);
void openpmd_add_vector(const OpenPmd *series, const char *name, Unit unit, const double *const values[3]);
/* The upper triangle of a symmetric tensor, likewise: the components xx, xy, xz, yy, yz and zz. */
void openpmd_add_tensor(const OpenPmd *series, const char *name, Unit unit, double *const values[3][3]);
