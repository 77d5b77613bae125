/* The options of the scheme. A run is plain if it names none of those that tune it, and so leaves the choices
 * to ttdg. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Whether the run names an option of the train other than -tt_accuracy and -tt_check. */
bool settings_tunes_train(const Input *input);
bool settings_are_plain(const Input *input);

/* Once it is known whether the run is plain. */
Status settings_read_integrator(Input *input, Problem *problem);
Status settings_read_flux(Input *input, Problem *problem);

/* Once the integrator and the solver are read: -step_accuracy, and the full grid that a split step needs. */
Status settings_read_split(Input *input, Problem *problem);
void settings_warn_of_split(const Team *team, Input *input, const Problem *problem);
