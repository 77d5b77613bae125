/* What the equations are: the terms of each species' kinetic equation, and the model of the fields. */
#pragma once

#include "fields/field_model.h"
#include "plasma/problem.h"

/* RHS in df/dt = RHS(f), on an occasion when the particles feel `fields`, the applied ones included. */
TermList equation_terms(const Species *species, Fields fields, Occasion occasion);

/* The mesh must outlive the model; end with field_model_destroy. Collective. */
FieldModel equation_of_fields(const Problem *problem, const Mesh *space);

Force force_of(Fields fields);
