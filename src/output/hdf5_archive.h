/* An Archive whose arrays are those of an HDF5 group, each with a checksum. */
#pragma once

#include "base/archive.h"
#include "output/hdf5_file.h"

typedef struct {
  Archive archive;
  Hdf5File *file;
  const char *group;
} Hdf5Archive;

/* `group` is a path without a final slash: "" for the root. */
Hdf5Archive hdf5_archive(Hdf5File *file, const char *group);
