/* A part of an archive, whose names share a prefix, open for saving or for loading. One list of calls then
 * serves both, so that the two cannot drift apart. Every function is collective. */
#pragma once

#include "fields/vector.h"
#include "vlasov/distribution.h"

typedef struct {
  Archive archive; /* puts the prefix before each name */
  Archive *whole;
  char prefix[32];
  Transfer direction;
} ArchiveGroup;

ArchiveGroup archive_group(Archive *whole, Transfer direction, const char *prefix_format, ...) PRINTF_LIKE(3);

/* Whether to transfer an array that older archives lack: always, but for a load from one of those. */
bool group_holds(ArchiveGroup *group, const char *name);

/* Numbers that all processes share, as one array. Their order is part of the checkpoint's format. */
Status group_numbers(ArchiveGroup *group, const char *name, double *const *numbers, int count);
#define GROUP_NUMBERS(group, name, ...)                                                                      \
  group_numbers(group, name, (double *[]){__VA_ARGS__},                                                      \
                (int)(sizeof((double *[]){__VA_ARGS__}) / sizeof(double *)))

/* An array [cell][node]. */
Status group_scalar(ArchiveGroup *group, const char *name, const Mesh *space, double *values);
/* One such for each component, named by `letter` and x, y or z. */
Status group_vector(ArchiveGroup *group, char letter, const Mesh *space, Vector vector);
Status group_distribution(ArchiveGroup *group, Distribution *f);
