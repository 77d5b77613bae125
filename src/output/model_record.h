/* The model of the fields, relativity, the ends of space and the background, as the lines of a checkpoint's
 * identity. */
#pragma once

#include <stdio.h>

#include "plasma/problem.h"

/* One option a line, each after a newline. */
void model_record_print(FILE *text, const Problem *problem);

/* An identity without those lines is older than they are: appends those of Maxwell's equations in a periodic
 * box with a uniform background, with the problem's axes and species. */
void model_record_complete(char *identity, size_t capacity, const Problem *problem);
