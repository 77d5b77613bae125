/* The distribution of one species as a snapshot holds it: on the grid of the run that wrote it, with the axes
 * and the box of space of this run. docs/files.md gives the arrays. */
#pragma once

#include "dg/projection.h"
#include "vlasov/distribution.h"

typedef enum {
  SAVED_FULL_GRID,  /* the array f */
  SAVED_TRAIN,      /* cores */
  SAVED_EXACT_CORES /* a full grid in the form of cores: see train/exact_cores.h */
} SavedForm;

typedef struct {
  Archive *archive; /* of the species' arrays */
  SavedForm form;
  int degree;
  Axis space[3], velocity[3];
  /* Of cores: their layout, and the order of the directions along them; 0 is space, 1 + a is velocity axis a.
   */
  LayoutKind layout;
  int sequence[4];
} SavedDistribution;

/* The part of a saved full grid that a process reads: the old cells, cut as the new ones are into blocks. */
typedef struct {
  bool takes_part; /* or else the plan of blocks leaves this process over */
  Range cells[4];  /* by direction; any may be empty */
  int nodes;       /* in a cell of space */
  size_t at_point; /* the values at a point of space */
} SavedBlock;

/* `f` is a full grid. */
SavedBlock saved_block(const Distribution *f, const SavedDistribution *saved);

/* What a projection did to the number of particles, before f was scaled to make up for it. */
typedef struct {
  double saved, projected;
} ParticleCounts;

/* The factor that restores the number; exactly 1 if only round-off is amiss, or if no factor could. */
double particle_counts_factor(ParticleCounts counts);

/* The square root of the quadrature weight of a node in a cell of these axes. */
double saved_root_weight(const Axis axes[], int dimensions, int degree, int node);

/* The integral of F over phase space. Collective. */
double distribution_particles(Distribution *f);
