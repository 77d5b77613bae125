#include "output/model_record.h"

#include <string.h>

#include "output/species_record.h"

static void print_model(FILE *text, const Problem *problem) {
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
      fprintf(text, "\n-field_ends_%s %s,%s", axis,
              problem->field_reservoir[a][BELOW] ? "reservoir" : field_ends[end[BELOW]],
              problem->field_reservoir[a][ABOVE] ? "reservoir" : field_ends[end[ABOVE]]);
  }
}

static void print_medium(FILE *text, double permittivity, BackgroundKind background,
                         double boltzmann_temperature) {
  fprintf(text, "\n-permittivity %.15g\n-background %s", permittivity,
          (const char *[]){"uniform", "none", "FORMULA"}[background]);
  fprintf(text,
          boltzmann_temperature > 0 ? "\n-boltzmann_temperature %.15g" : "\n-boltzmann_temperature none",
          boltzmann_temperature);
}

void model_record_print(FILE *text, const Problem *problem) {
  print_model(text, problem);
  print_medium(text, problem->permittivity, problem->background, problem->boltzmann_temperature);
}

static void print_periodic_maxwell(FILE *text, const Problem *problem) {
  Problem older = *problem;
  older.fields = FIELDS_MAXWELL;
  older.return_current = false;
  older.field_ends = (FieldEnds){0};
  for (int s = 0; s < older.species_count; s++) {
    memset(older.species[s].space_end, 0, sizeof older.species[s].space_end);
    older.species[s].inverse_light_speed = 0;
  }
  print_model(text, &older);
}

void model_record_complete(char *identity, size_t capacity, const Problem *problem) {
  if (strstr(identity, "\n-permittivity ")) return;
  const bool has_model = strstr(identity, "\n-fields ");
  FILE *text = fmemopen(identity, capacity, "a");
  if (!text) status_abort("out of memory");
  if (!has_model) print_periodic_maxwell(text, problem);
  print_medium(text, 1, BACKGROUND_UNIFORM, 0);
  fclose(text);
}
