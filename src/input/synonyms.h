/* What other codes, and textbooks, call ttdg's choices. It serves only to suggest the right word. */
#pragma once

#include <stdbool.h>

bool synonym_of(const char *word, const char *choice);
