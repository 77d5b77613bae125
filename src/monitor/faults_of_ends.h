/* The fields of the start against the ends of space, and the sources against Maxwell's equations. Collective.
 */
#pragma once

#include "plasma/plasma.h"

void faults_of_open_ends(const Plasma *plasma);
/* These return whether they warned. */
bool faults_of_field_ends(const Plasma *plasma);
bool faults_of_source_charge(const Plasma *plasma);
bool faults_of_net_charge(const Plasma *plasma);
