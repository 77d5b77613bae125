#include "simulation/section.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"

typedef struct {
  char text[256];
} Name;

static Name full_name(const Archive *archive, const char *name) {
  Name full;
  snprintf(full.text, sizeof full.text, "%s%s", ((const Section *)archive)->prefix, name);
  return full;
}

static Status put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  Archive *whole = ((Section *)archive)->whole;
  return whole->put(whole, full_name(archive, name).text, slab, values);
}

static Status get(Archive *archive, const char *name, const Slab *slab, double *values) {
  Archive *whole = ((Section *)archive)->whole;
  return whole->get(whole, full_name(archive, name).text, slab, values);
}

static Status measure(Archive *archive, const char *name, Slab *slab) {
  Archive *whole = ((Section *)archive)->whole;
  return whole->measure(whole, full_name(archive, name).text, slab);
}

static bool has(Archive *archive, const char *name) {
  Archive *whole = ((Section *)archive)->whole;
  return whole->has(whole, full_name(archive, name).text);
}

Section section_of(Archive *whole, Direction direction, const char *prefix_format, ...) {
  Section section = {.archive = {.put = put, .get = get, .measure = measure, .has = has},
                     .whole = whole,
                     .direction = direction};
  va_list arguments;
  va_start(arguments, prefix_format);
  vsnprintf(section.prefix, sizeof section.prefix, prefix_format, arguments);
  va_end(arguments);
  return section;
}

static Status transfer(Section *section, const char *name, Slab slab, double *values) {
  return section->direction == SAVING ? put(&section->archive, name, &slab, values)
                                      : get(&section->archive, name, &slab, values);
}

bool section_holds(Section *section, const char *name) {
  return section->direction == SAVING || has(&section->archive, name);
}

Status section_numbers(Section *section, const char *name, double *const *numbers, int count) {
  SCRATCH_SCOPE;
  double *values = SCRATCH(double, count);
  for (int i = 0; i < count; i++) values[i] = *numbers[i];
  TRY(transfer(section, name, slab_whole(count), values));
  for (int i = 0; i < count; i++) *numbers[i] = values[i];
  return STATUS_OK;
}

Status section_vector(Section *section, char letter, const Mesh *space, Vector vector) {
  Slab slab = {.dimensions = 2,
               .size = {space->cells, space->nodes},
               .split = 0,
               .first = space->own.first,
               .count = space->own.count};
  for (int c = 0; c < 3; c++)
    if (vector.component[c]) TRY(transfer(section, (char[]){letter, "xyz"[c], 0}, slab, vector.component[c]));
  return STATUS_OK;
}

Status section_distribution(Section *section, Distribution *f) {
  return (section->direction == SAVING ? f->methods->save : f->methods->load)(f, &section->archive);
}
