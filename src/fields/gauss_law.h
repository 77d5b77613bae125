/* The divergence constraints of the fields. Every function is collective. */
#pragma once

#include "fields/field_model.h"

/* The L2 norm of div E - charge. */
double gauss_law_error(const FieldModel *model, Vector e, const double *charge);
/* A lower bound on the L2 norm of what gauss_law_satisfy would add to E, at the cost of one iteration. */
double gauss_law_least_false_field(const FieldModel *model, Vector e, const double *charge);
/* The L2 norm of div B. */
double gauss_law_divergence_b(const FieldModel *model, Vector b);
/* Adds to E the gradient field that makes div E the charge less its mean, to round-off. */
void gauss_law_satisfy(const FieldModel *model, Vector e, const double *charge);
