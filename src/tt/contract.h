/* Reading numbers off a train. Every function is collective, and none brings a whole core to one process. */
#pragma once

#include "tt/svd.h"

/* Contracts the index of each core that has tests (this process's rows, a column for each test) with them.
 * small[k] becomes (a, test, b), the same on all processes and in scratch space. One reduction serves all. */
void tt_test_cores(const Train *train, const Matrix tests[], Core small[]);

/* Adds to out[i * stride] the train at this process's indices i of core `home`, with each other core k
 * contracted with its test pick[k]. Does not communicate. */
void tt_add_fibre(const Train *train, const Core small[], const int pick[], int home, double *out,
                  size_t stride);

/* Writes out the full tensor for a range of this process's indices of the mode out->home, counted from the
 * range's start. A mode with a vector is contracted with it, and its stride is not used. */
void tt_expand(const Train *train, const double *const vectors[], Range range, const Dense *out);
