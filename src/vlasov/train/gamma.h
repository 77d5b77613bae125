/* The two functions of gamma = sqrt(1 + u^2 / c^2) that a relativistic train needs. Neither is a product over
 * the velocity axes, but both are smooth, and so of low rank. */
#pragma once

#include "vlasov/train/table.h"

typedef struct {
  FunctionTable inverse; /* 1 / gamma */
  FunctionTable kinetic; /* 2 / (gamma + 1), which times u^2 is 2 c^2 (gamma - 1) without its cancellation */
} GammaTables;

/* Collective. */
GammaTables gamma_tables_create(const Layout *layout, const Species *species);
void gamma_tables_destroy(GammaTables *tables);
