/* Warnings about the state of a run, against what the equations keep and the scheme does not. Every function
 * is collective. */
#pragma once

#include "monitor/watch.h"

/* Of particles lost through the velocity ends. It reads nothing of f. */
void faults_of_losses(Watch *watch, const Plasma *plasma);
/* Of a density that has turned clearly negative, or a drift in Gauss's law or in the energy. */
void faults_of_state(Watch *watch, const Plasma *plasma);
/* Of a gas that is too thin for the moments of a train. */
void faults_of_thinness(Watch *watch, const Plasma *plasma);
