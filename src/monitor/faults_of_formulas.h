/* The formulas of the start against the box and the grid. Collective. */
#pragma once

#include "monitor/formula_survey.h"
#include "plasma/plasma.h"

typedef struct {
  bool empty, cut, negative, unresolved, seam;
} FormulaFaults;

/* Warns of those that it finds, and fills in a survey of each species' f0. */
FormulaFaults faults_of_formulas(const Plasma *plasma, FormulaSurvey surveys[MAX_SPECIES]);
