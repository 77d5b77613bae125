#include "output/model_record.h"

#include <string.h>

#include "output/species_record.h"

void model_record_print(FILE *text, const Problem *problem) {
  static const char *const models[] = {"maxwell", "poisson", "none"};
  static const char *const ends[] = {"periodic", "absorb", "reflect", "reservoir"};
  static const char *const field_ends[] = {"periodic", "conductor", "mirror", "open"};
  fprintf(text, "\n-fields %s\n-return_current %s", models[problem->fields],
          problem->return_current ? "true" : "false");
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    fprintf(text, "\n-%s%srelativistic %s", s->name, species_joint(s),
            s->inverse_light_speed > 0 ? "true" : "false");
  for (int a = 0; a < problem->space_axes; a++) {
    const char *axis = coordinate_name(problem->space[a].coordinate);
    for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
      fprintf(text, "\n-%s%sends_%s %s,%s", s->name, species_joint(s), axis, ends[s->space_end[a][BELOW]],
              ends[s->space_end[a][ABOVE]]);
    const FieldEnd *end = problem->field_ends.at[a];
    if (end[BELOW] != FIELD_END_PERIODIC)
      fprintf(text, "\n-field_ends_%s %s,%s", axis, field_ends[end[BELOW]], field_ends[end[ABOVE]]);
  }
}

void model_record_complete(char *identity, size_t capacity, const Problem *problem) {
  if (strstr(identity, "\n-fields ")) return;
  Problem older = *problem;
  older.fields = FIELDS_MAXWELL;
  older.return_current = false;
  older.field_ends = (FieldEnds){0};
  for (int s = 0; s < older.species_count; s++) {
    memset(older.species[s].space_end, 0, sizeof older.species[s].space_end);
    older.species[s].inverse_light_speed = 0;
  }
  FILE *text = fmemopen(identity, capacity, "a");
  if (!text) status_abort("out of memory");
  model_record_print(text, &older);
  fclose(text);
}
