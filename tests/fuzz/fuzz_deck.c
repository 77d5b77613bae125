/* The deck reader under libFuzzer. A team of one sends no messages, so MPI need not start. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../support/decks.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
  /* An input must not choose files to read. */
  for (size_t i = 0; i + 5 <= count; i++)
    if (!strncasecmp((const char *)bytes + i, "_file", 5)) return 0;

  bool accepted = false;
  const char *fault = decks_fault(&(Team){.size = 1}, (const char *)bytes, count, &accepted);
  if (!fault) return 0;
  printf("%s\n", fault);
  fflush(stdout);
  abort();
}
