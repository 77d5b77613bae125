/* Moving values between two arrangements over the processes, with one message for each pair of processes that
 * share any. All but shuffle_destroy is collective. */
#pragma once

#include "base/team.h"

typedef struct {
  int process, index;
} Address;

typedef struct Shuffle Shuffle;

/* Value i of this process's `before` values goes to destination[i]; and of the `after` values that it then
 * holds, value i comes from the process origin[i]. */
Shuffle *shuffle_create(const Team *team, int before, const Address destination[], int after,
                        const int origin[]);
void shuffle_destroy(Shuffle **shuffle);

void shuffle_forward(const Shuffle *shuffle, const double *before, double *after);
void shuffle_back(const Shuffle *shuffle, const double *after, double *before);
