#include "plasma/equation.h"

#include "fields/maxwell.h"

/* df/dt = -v . grad_x f - (q/m) (E + v x B) . grad_v f */
TermList equation_terms(Fields fields) {
  TermList terms = {0};
  terms_add(&terms, (Term){.kind = TERM_STREAMING});
  terms_add(&terms, (Term){.kind = TERM_LORENTZ, .force = force_of(fields)});
  return terms;
}

const FieldEquations *equation_of_fields(const Problem *problem) {
  (void)problem;
  return &maxwell_equations;
}

Force force_of(Fields fields) {
  Force force;
  for (int c = 0; c < 3; c++) {
    force.e[c] = fields.e.component[c];
    force.b[c] = fields.b.component[c];
  }
  return force;
}
