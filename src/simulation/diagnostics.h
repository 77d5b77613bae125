/* The columns of the history. Every function is collective. */
#pragma once

#include "simulation/plasma.h"
#include "simulation/simulation.h"

enum { MAX_COLUMNS = MAX_SPECIES * (MAX_BONDS + 9) + 12 };

typedef struct {
  int count;
  Diagnostic column[MAX_COLUMNS];
} Row;

void diagnostics_measure(const Plasma *plasma, Row *row);

/* Adds f_error, the relative L2 distance from `truth`: of all species together, and of each named one. */
void diagnostics_compare(const Plasma *plasma, const Plasma *truth, Row *row);
/* The bytes that this process needs for that. */
double diagnostics_compare_bytes(const Problem *problem, const Mesh *space);
