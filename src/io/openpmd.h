/* Functions of space as the meshes of one iteration of an openPMD 1.1.0 series, a file an iteration. Every
 * function is collective. */
#pragma once

#include "io/hdf5_file.h"
#include "simulation/simulation.h"

typedef struct {
  Hdf5File *file;
  const Mesh *space;
  int64_t step;
  hid_t points; /* where this process's points lie in a mesh */
} OpenPmd;

OpenPmd openpmd_begin(Hdf5File *file, const Mesh *space, Progress now);
void openpmd_end(OpenPmd *series);

/* The values are those at this process's nodes. A vector leaves out NULL components, and is left out if all
 * are. */
void openpmd_add_scalar(const OpenPmd *series, const char *name, const double *values);
void openpmd_add_vector(const OpenPmd *series, const char *name, const double *const values[3]);
