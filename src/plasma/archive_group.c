#include "plasma/archive_group.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"

typedef struct {
  char text[256];
} FullName;

static FullName full_name(const Archive *archive, const char *name) {
  FullName full;
  snprintf(full.text, sizeof full.text, "%s%s", ((const ArchiveGroup *)archive)->prefix, name);
  return full;
}

static Status put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  Archive *whole = ((ArchiveGroup *)archive)->whole;
  return whole->put(whole, full_name(archive, name).text, slab, values);
}

static Status get(Archive *archive, const char *name, const Slab *slab, double *values) {
  Archive *whole = ((ArchiveGroup *)archive)->whole;
  return whole->get(whole, full_name(archive, name).text, slab, values);
}

static Status measure(Archive *archive, const char *name, Slab *slab) {
  Archive *whole = ((ArchiveGroup *)archive)->whole;
  return whole->measure(whole, full_name(archive, name).text, slab);
}

static bool has(Archive *archive, const char *name) {
  Archive *whole = ((ArchiveGroup *)archive)->whole;
  return whole->has(whole, full_name(archive, name).text);
}

ArchiveGroup archive_group(Archive *whole, Transfer direction, const char *prefix_format, ...) {
  ArchiveGroup group = {.archive = {.put = put, .get = get, .measure = measure, .has = has},
                        .whole = whole,
                        .direction = direction};
  va_list arguments;
  va_start(arguments, prefix_format);
  vsnprintf(group.prefix, sizeof group.prefix, prefix_format, arguments);
  va_end(arguments);
  return group;
}

static Status transfer(ArchiveGroup *group, const char *name, Slab slab, double *values) {
  return group->direction == SAVING ? put(&group->archive, name, &slab, values)
                                    : get(&group->archive, name, &slab, values);
}

bool group_holds(ArchiveGroup *group, const char *name) {
  return group->direction == SAVING || has(&group->archive, name);
}

Status group_numbers(ArchiveGroup *group, const char *name, double *const *numbers, int count) {
  SCRATCH_SCOPE;
  double *values = SCRATCH(double, count);
  for (int i = 0; i < count; i++) values[i] = *numbers[i];
  TRY(transfer(group, name, slab_whole(count), values));
  for (int i = 0; i < count; i++) *numbers[i] = values[i];
  return STATUS_OK;
}

Status group_scalar(ArchiveGroup *group, const char *name, const Mesh *space, double *values) {
  return transfer(group, name,
                  mesh_slab(space, (Slab){.dimensions = 2, .size = {space->cells, space->nodes}}), values);
}

Status group_vector(ArchiveGroup *group, char letter, const Mesh *space, Vector vector) {
  for (int c = 0; c < 3; c++)
    if (vector.component[c])
      TRY(group_scalar(group, (char[]){letter, "xyz"[c], 0}, space, vector.component[c]));
  return STATUS_OK;
}

Status group_distribution(ArchiveGroup *group, Distribution *f) {
  return (group->direction == SAVING ? f->methods->save : f->methods->load)(f, &group->archive);
}
