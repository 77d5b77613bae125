/* -f0 scaled to -density, as a function. A solver scales its own start, far more cheaply; this is for the few
 * points of a reservoir. */
#pragma once

#include "input/pool.h"
#include "vlasov/species.h"

/* It lives as long as the pool, and is not thread-safe. */
Function scaled_start_create(Pool *pool, const Species *species, int degree);
