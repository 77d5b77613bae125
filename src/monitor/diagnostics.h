/* The columns of the history. Every function is collective. */
#pragma once

#include "monitor/row.h"
#include "plasma/plasma.h"

/* Starts the row with the main columns. */
void diagnostics_measure(const Plasma *plasma, Row *row);
/* Ends it. New columns belong here, so that a script which counts columns still finds its own. */
void diagnostics_add_details(const Plasma *plasma, Row *row);
