/* The fields of the start against the plasma: the two Gauss laws, and the mean of Ampere's law. Collective.
 */
#pragma once

#include "monitor/formula_survey.h"
#include "plasma/plasma.h"

/* Returns whether it warned. `wrong_density` tells that a fault in the formulas has had its warning. */
bool faults_of_gauss_law(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES], bool wrong_density);
/* `seam` tells that a jump at a seam has had its warning. */
void faults_of_divergence_b(const Plasma *plasma, bool seam);
void faults_of_net_current(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES]);
