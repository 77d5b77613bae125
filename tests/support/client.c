#include "client.h"

#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static char warnings[8192];

TtdgStatus client_create(const Team *team, const char *folder, const char *more, TtdgRun **run) {
  char *words = (char *)text("ttdg " SMALL_RUN "-solver full -t_end 0.1 %s", more);
  const char *argv[64];
  int argc = 0;
  for (char *word = strtok(words, " "); word; word = strtok(NULL, " ")) argv[argc++] = word;
  argv[argc++] = "-output_dir";
  argv[argc++] = folder;
  ttdg_initialize();

  int log = open(temporary_path(), O_RDWR | O_CREAT, 0666), terminal = dup(STDERR_FILENO);
  dup2(log, STDERR_FILENO);
  TtdgStatus status = ttdg_create(team->comm, argc, argv, run);
  dup2(terminal, STDERR_FILENO);
  memset(warnings, 0, sizeof warnings);
  assert_true(pread(log, warnings, sizeof warnings - 1, 0) >= 0);
  close(terminal);
  close(log);
  team_broadcast(team, 0, warnings, sizeof warnings);
  return status;
}

TtdgStatus client_run(const char *folder, const char *more) {
  TtdgRun *run = NULL;
  TtdgStatus status = client_create(&world, folder, more, &run);
  if (status == TTDG_OK) status = ttdg_advance(run, INFINITY);
  assert_int_equal(ttdg_destroy(&run), TTDG_OK);
  return status;
}

const char *client_warnings(void) {
  return warnings;
}
