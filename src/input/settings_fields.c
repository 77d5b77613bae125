#include "input/settings_fields.h"

static Status refuse_initial_fields(Input *input, const Problem *problem) {
  const char *model = input_describe(input, "fields");
  for (int c = 0; c < 3; c++) {
    const char *e = pool_print(&input->deck.pool, "E%c0", "xyz"[c]);
    const char *b = pool_print(&input->deck.pool, "B%c0", "xyz"[c]);
    if (problem->e_start[c].evaluate)
      return input_refuse(
          input, e, "with %s, %s: remove it or give -%s 0; an applied field is -E%c_external", model,
          problem->fields == FIELDS_POISSON ? "the charge sets E" : "only applied fields act", e, "xyz"[c]);
    if (problem->b_start[c].evaluate)
      return input_refuse(input, b,
                          "with %s, there is no B but an applied one: give -B%c_external in its place", model,
                          "xyz"[c]);
  }
  if (problem->gauss_start && problem->fields == FIELDS_NONE)
    return input_refuse(input, "gauss_start", "with %s, the charge has no field: give -gauss_start false",
                        model);
  return STATUS_OK;
}

Status settings_read_field_model(Input *input, Problem *problem) {
  int model = 0;
  TRY(input_choice(input, "fields", &model));
  problem->fields = (FieldKind)model;
  TRY(input_flag(input, "return_current", &problem->return_current));
  input_record(input, "return_current", problem->return_current ? "true" : "false");
  problem->names_field_flux = input_given(input, "field_flux");
  int flux = 0;
  if (problem->fields == FIELDS_MAXWELL || problem->names_field_flux)
    TRY(input_choice(input, "field_flux", &flux));
  problem->field_flux = (FieldFlux)flux;
  if (problem->fields == FIELDS_MAXWELL) return STATUS_OK;
  if (problem->names_field_flux)
    return input_refuse(input, "field_flux",
                        "it belongs to Maxwell's equations, and %s has no light: remove one of them",
                        input_describe(input, "fields"));
  if (problem->return_current)
    return input_refuse(
        input, "return_current",
        "it belongs to Maxwell's equations, and with %s no current drives a field: remove one "
        "of them",
        input_describe(input, "fields"));
  return refuse_initial_fields(input, problem);
}
