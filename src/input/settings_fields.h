/* The options that choose the model of the fields. */
#pragma once

#include "input/input.h"
#include "plasma/problem.h"

/* Call it once the initial fields and -gauss_start have been read: it refuses those that the model cannot
 * use.
 */
Status settings_read_field_model(Input *input, Problem *problem);
