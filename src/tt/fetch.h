/* Bringing a process those indices of a core that others own. Both functions are collective, talk only to the
 * owners, and return a core in scratch space. */
#pragma once

#include "tt/train.h"

/* The indices that a process needs, given those that it owns. */
typedef Range (*NeededRange)(Range own, int size, int parameter);

/* `core` is this process's share of a core with that mode. A process that owns nothing needs nothing. */
Core core_fetch(const Team *team, Mode mode, Core core, NeededRange needed, int parameter);

/* This process's share of the core with its index reversed. */
Core core_reversed(const Team *team, Mode mode, Core core);
