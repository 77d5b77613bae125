/* A selection of an HDF5 array, cut into pieces. HDF5 takes the values of a selection in the C order of the
 * whole array, and the pieces keep that order. Nothing here is collective. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

typedef struct {
  int count;
  hid_t *space; /* [piece]: none is empty */
  bool failed;  /* HDF5 could not cut them */
} Pieces;

/* Pieces of at most `most` values. */
Pieces pieces_of(hid_t space, hsize_t most);
void pieces_destroy(Pieces *pieces);

/* The place in the whole array, counted in C order, of one of a selection's values; negative if HDF5 fails.
 */
int64_t selection_place(hid_t space, hsize_t value);
