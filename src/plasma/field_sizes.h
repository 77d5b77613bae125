/* Which components of the fields a deck seeds or drives, and how large each has been. A train holds them all
 * to their own relative accuracy, however faint. Every function is collective. */
#pragma once

#include "fields/field_model.h"
#include "plasma/applied.h"
#include "plasma/archive_group.h"

/* Raises the amplitudes so far to `scale` times those of some fields. */
void field_sizes_raise(FieldSizes *sizes, const Mesh *space, Fields fields, double scale);

/* Counts as seeded each component whose amplitude holds more than this energy. */
void field_sizes_find_seeds(FieldSizes *sizes, const FieldModel *model, double round_off_energy);

/* Before each step. */
void field_sizes_update(FieldSizes *sizes, const AppliedFields *applied, Fields fields);

/* An archive that lacks them counts the components with a formula as seeded. */
Status field_sizes_transfer(FieldSizes *sizes, const Problem *problem, ArchiveGroup *group);

/* The sizes that a species' train must heed, with its acceleration as an applied E. A component that is not
 * seeded may be fainter than the error that the strongest is allowed, and is then left out. Not collective.
 */
FieldSizes field_sizes_that_matter(FieldSizes sizes, const FieldModel *model, const AppliedFields *applied,
                                   int species);
