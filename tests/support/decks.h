/* What must hold for any deck at all. The unit tests and the fuzzer share it, so it does without cmocka. */
#pragma once

#include "input/settings.h"

/* NULL if both ask for exactly the same run; else what differs. */
const char *decks_difference(const Settings *a, const Settings *b);

/* NULL if the bytes are refused in one line, or else give resolved options that repeat their run exactly;
 * otherwise what went wrong. Collective. */
const char *decks_fault(const Team *team, const char *bytes, size_t count, bool *accepted);
