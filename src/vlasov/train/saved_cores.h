/* Reading the cores of a snapshot, on the grid that wrote them. `f` gives the team and the number of axes. */
#pragma once

#include "vlasov/saved.h"
#include "vlasov/train/layout.h"

/* What the index of a core counts, of one direction. */
typedef enum { INDEX_POINT, INDEX_CELL, INDEX_NODE } IndexKind;

typedef struct {
  int direction;
  IndexKind kind;
} CoreRole;

typedef struct {
  int count;
  CoreRole of[TT_MAX_CORES];
} CoreRoles;

CoreRoles core_roles(LayoutKind layout, const int sequence[], int directions);

/* The old axes of a direction, and their number. */
const Axis *saved_axes(const Distribution *f, const SavedDistribution *saved, int direction, int *dimensions);

/* Reads SAVED_TRAIN. Destroy the train even after a failure. Collective. */
Status saved_cores_read(const Distribution *f, const SavedDistribution *saved, Train *train);

/* The tolerance to which that train was last truncated; 0 if the snapshot does not tell. Collective. */
Status saved_cores_tolerance(const SavedDistribution *saved, double *tolerance);

/* Reads SAVED_EXACT_CORES, and gives what full_read_saved would for the full grid `f`. Collective. */
Status saved_cores_read_exact(const Distribution *f, const SavedDistribution *saved, double **values);
