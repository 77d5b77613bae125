/* The divergence constraints of the fields. Every function but gauss_solver_destroy is collective. */
#pragma once

#include "fields/field_model.h"

/* charge - div E, until the caller's SCRATCH_SCOPE ends. Conductors hold whatever surface charge fits best.
 */
double *gauss_law_residual(const FieldModel *model, Vector e, const double *charge);
/* Its L2 norm. */
double gauss_law_error(const FieldModel *model, Vector e, const double *charge);
/* A lower bound on the L2 norm of what gauss_law_satisfy would add to E, at the cost of one gradient. */
double gauss_law_least_false_field(const FieldModel *model, Vector e, const double *charge);
/* The L2 norm of div B. */
double gauss_law_divergence_b(const FieldModel *model, Vector b);

/* e -= grad potential, with the potential 0 on upper conductors. */
void gauss_law_subtract_gradient(const FieldModel *model, const double *potential, Vector e);

/* Adds to E the gradient field that makes div E the charge, to round-off. Its potential is 0 on conductors
 * and open ends. If there are none, the mean of the charge is left out. */
void gauss_law_satisfy(const FieldModel *model, Vector e, const double *charge);

/* What finds such fields again and again, on one mesh and with the ends of one model. */
typedef struct GaussSolver GaussSolver;

GaussSolver *gauss_solver_create(const FieldModel *model);
void gauss_solver_destroy(GaussSolver **solver);
/* As gauss_law_satisfy. */
void gauss_solver_satisfy(const GaussSolver *solver, const FieldModel *model, Vector e, const double *charge);
/* The same for an E that starts as zero, and in less time. */
void gauss_solver_find(const GaussSolver *solver, const FieldModel *model, const double *charge, Vector e);
