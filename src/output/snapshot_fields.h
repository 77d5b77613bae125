/* The group /fields of a snapshot: the fields at the nodes, and the background charge, which -start_from
 * takes with f. Both functions are collective. */
#pragma once

#include "output/hdf5_file.h"
#include "plasma/saved_start.h"

Status snapshot_fields_write(Hdf5File *file, const Plasma *plasma);

/* Fills in the fields and the background of a start whose grid is known. A snapshot without the group gives
 * its fields from the meshes. Free them even after a failure. */
Status snapshot_fields_read(Hdf5File *file, const Problem *problem, SavedStart *start);
