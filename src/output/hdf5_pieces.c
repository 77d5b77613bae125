#include "output/hdf5_pieces.h"

#include <stdlib.h>

#include "base/memory.h"

/* The smallest box around a selection. */
typedef struct {
  int dimensions; /* 0 if HDF5 fails */
  hsize_t first[H5S_MAX_RANK], count[H5S_MAX_RANK], volume;
} BoundingBox;

static BoundingBox bounds_of(hid_t space) {
  BoundingBox box = {.dimensions = H5Sget_simple_extent_ndims(space), .volume = 1};
  if (box.dimensions < 0 || H5Sget_select_bounds(space, box.first, box.count) < 0) return (BoundingBox){0};
  for (int d = 0; d < box.dimensions; d++) {
    box.count[d] += 1 - box.first[d];
    box.volume *= box.count[d];
  }
  return box;
}

/* The first (0) or second (1) part of a selection of several values, cut across the slowest dimension in
 * which they differ. Negative if HDF5 fails. */
static hid_t half_of(hid_t space, int which) {
  BoundingBox box = bounds_of(space);
  if (box.volume < 2) return H5I_INVALID_HID;
  int d = 0;
  while (box.count[d] == 1) d++;
  const hsize_t lower = box.count[d] / 2;
  box.first[d] += which * lower;
  box.count[d] = which ? box.count[d] - lower : lower;
  hid_t half = H5Scopy(space);
  if (H5Sselect_hyperslab(half, H5S_SELECT_AND, box.first, NULL, box.count, NULL) >= 0) return half;
  H5Sclose(half);
  return H5I_INVALID_HID;
}

/* Takes over `space`. */
static void add_pieces(Pieces *pieces, hid_t space, hsize_t most) {
  const hssize_t values = H5Sget_select_npoints(space);
  pieces->failed |= values < 0;
  if (values > 0 && (hsize_t)values <= most) {
    pieces->space = memory_grow(pieces->space, pieces->count, pieces->count + 1, sizeof(hid_t));
    pieces->space[pieces->count++] = space;
    return;
  }
  for (int which = 0; values > 0 && which < 2; which++) add_pieces(pieces, half_of(space, which), most);
  H5Sclose(space);
}

Pieces pieces_of(hid_t space, hsize_t most) {
  Pieces pieces = {0};
  add_pieces(&pieces, H5Scopy(space), most);
  return pieces;
}

void pieces_destroy(Pieces *pieces) {
  for (int p = 0; p < pieces->count; p++) H5Sclose(pieces->space[p]);
  free(pieces->space);
  *pieces = (Pieces){0};
}

static int64_t place_in_box(hid_t space, const BoundingBox *box, hsize_t value) {
  hsize_t size[H5S_MAX_RANK], place = 0, stride = 1;
  if (H5Sget_simple_extent_dims(space, size, NULL) < 0) return -1;
  for (int d = box->dimensions - 1; d >= 0; d--) {
    place += stride * (box->first[d] + value % box->count[d]);
    value /= box->count[d];
    stride *= size[d];
  }
  return (int64_t)place;
}

/* Halves the selection until it fills its box. */
int64_t selection_place(hid_t space, hsize_t value) {
  const BoundingBox box = bounds_of(space);
  if (box.dimensions == 0) return -1;
  if ((hssize_t)box.volume == H5Sget_select_npoints(space)) return place_in_box(space, &box, value);
  hid_t half = half_of(space, 0);
  const hssize_t in_first = H5Sget_select_npoints(half);
  if (in_first > 0 && value >= (hsize_t)in_first) {
    H5Sclose(half);
    half = half_of(space, 1);
    value -= in_first;
  }
  const int64_t place = selection_place(half, value);
  H5Sclose(half);
  return place;
}
