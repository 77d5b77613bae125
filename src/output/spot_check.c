#include "output/spot_check.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/hdf5_pieces.h"

/* The values between two spots: 8 MB, half of the buffer by which MPI-IO writes. */
enum { SPOT_SPACING = 1 << 20 };

static void add_spot(SpotCheck *check, hid_t array, hid_t space, const double *values, hsize_t index) {
  if (check->count == check->capacity) {
    check->capacity = 2 * check->capacity + 64;
    check->spot = memory_grow(check->spot, check->count, check->capacity, sizeof(Spot));
  }
  Spot *spot = &check->spot[check->count++];
  memcpy(&spot->bytes, &values[index], sizeof spot->bytes);
  const haddr_t start = H5Dget_offset(array);
  const int64_t place = selection_place(space, index);
  const bool known = start != HADDR_UNDEF && place >= 0 &&
                     H5Tconvert(H5T_NATIVE_DOUBLE, H5T_IEEE_F64LE, 1, &spot->bytes, NULL, H5P_DEFAULT) >= 0;
  spot->offset = known ? (int64_t)(start + place * sizeof(double)) : -1;
}

/* What was lost reads as zeros, so the spots are values that are not: the last, and the first of each
 * stretch. */
void spot_check_add(SpotCheck *check, hid_t array, hid_t space, const double *values) {
  hssize_t last = H5Sget_select_npoints(space) - 1;
  while (last >= 0 && values[last] == 0) last--;
  if (last >= 0) add_spot(check, array, space, values, last);
  for (hssize_t next = 0; next < last; next += SPOT_SPACING) {
    while (values[next] == 0) next++;
    add_spot(check, array, space, values, next);
  }
}

bool spot_check_passes(const SpotCheck *check, int directory, const char *name) {
  if (check->count == 0) return true;
  const int file = openat(directory, name, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  bool found = true;
  for (const Spot *spot = check->spot; found && spot < check->spot + check->count; spot++) {
    uint64_t bytes = 0;
    found = pread(file, &bytes, sizeof bytes, spot->offset) == sizeof bytes && bytes == spot->bytes;
  }
  close(file);
  return found;
}

void spot_check_destroy(SpotCheck *check) {
  free(check->spot);
  *check = (SpotCheck){0};
}
