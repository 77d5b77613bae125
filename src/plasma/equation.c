#include "plasma/equation.h"

#include "fields/boltzmann.h"
#include "fields/maxwell.h"
#include "fields/poisson.h"

static bool has_any(Fields fields) {
  for (int c = 0; c < 3; c++)
    if (fields.e.component[c] || fields.b.component[c]) return true;
  return false;
}

/* df/dt = -v . grad_x f - (q/m) (E + v x B) . grad_v f + source */
TermList equation_terms(const Species *species, Fields fields, Occasion occasion) {
  TermList terms = {0};
  terms_add(&terms, (Term){.kind = TERM_STREAMING, .occasion = occasion});
  if (has_any(fields)) terms_add(&terms, (Term){.kind = TERM_LORENTZ, .force = force_of(fields)});
  if (species->source.evaluate) terms_add(&terms, (Term){.kind = TERM_SOURCE, .occasion = occasion});
  return terms;
}

FieldModel equation_of_fields(const Problem *problem, const Mesh *space) {
  static const FieldEquations *const equations[] = {[FIELDS_MAXWELL] = &maxwell_equations,
                                                    [FIELDS_POISSON] = &poisson_equations,
                                                    [FIELDS_NONE] = &no_field_equations};
  FieldModel model =
      field_model_on(problem->boltzmann_temperature > 0 ? &boltzmann_equations : equations[problem->fields],
                     space, problem->light_speed);
  model.electrons.temperature = problem->boltzmann_temperature;
  model.ends = problem->field_ends;
  model.flux = problem->field_flux;
  model.return_current = problem->return_current;
  for (int a = 0; a < problem->space_axes; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      model.biased[a][side] = problem->potential[a][side].evaluate != NULL;
      model.closed[a][side] = true;
      for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
        if (s->charge != 0 && s->space_end[a][side] != END_REFLECT) model.closed[a][side] = false;
    }
  field_model_create(&model);
  return model;
}

Force force_of(Fields fields) {
  Force force;
  for (int c = 0; c < 3; c++) {
    force.e[c] = fields.e.component[c];
    force.b[c] = fields.b.component[c];
  }
  return force;
}
