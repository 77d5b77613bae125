/* A part of an archive, whose names share a prefix, open for saving or for loading. One list of calls then
 * serves both, so that the two cannot drift apart. Every function is collective. */
#pragma once

#include "maxwell/vector.h"
#include "vlasov/distribution.h"

typedef enum { SAVING, LOADING } Direction;

typedef struct {
  Archive archive; /* puts the prefix before each name */
  Archive *whole;
  char prefix[32];
  Direction direction;
} Section;

Section section_of(Archive *whole, Direction direction, const char *prefix_format, ...) PRINTF_LIKE(3);

/* Whether to transfer an array that older archives lack: always, but for a load from one of those. */
bool section_holds(Section *section, const char *name);

/* Numbers that all processes share, as one array. Their order is part of the checkpoint's format. */
Status section_numbers(Section *section, const char *name, double *const *numbers, int count);
#define SECTION_NUMBERS(section, name, ...)                                                                  \
  section_numbers(section, name, (double *[]){__VA_ARGS__},                                                  \
                  (int)(sizeof((double *[]){__VA_ARGS__}) / sizeof(double *)))

/* An array [cell][node] for each component, named by `letter` and x, y or z. */
Status section_vector(Section *section, char letter, const Mesh *space, Vector vector);
Status section_distribution(Section *section, Distribution *f);
