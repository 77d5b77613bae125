/* MPI-IO can report success for a write that never happened. So each process notes a few values of all that
 * it writes, and looks for them in the closed file with plain reads. Nothing here is collective. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

typedef struct {
  int64_t offset; /* in the file, in bytes; negative if HDF5 did not tell */
  uint64_t bytes; /* as the file should hold them */
} Spot;

/* Zeros are an empty list. */
typedef struct {
  size_t count, capacity;
  Spot *spot;
} SpotCheck;

/* Notes some of the `values` that were written to a selection of a contiguous array of doubles. */
void spot_check_add(SpotCheck *check, hid_t array, hid_t space, const double *values);

/* Whether a file in an open folder holds them all. */
bool spot_check_passes(const SpotCheck *check, int directory, const char *name);

void spot_check_destroy(SpotCheck *check);
