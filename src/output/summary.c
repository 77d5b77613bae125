#include "output/summary.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/warning.h"
#include "ttdg.h"

enum { FORMAT_VERSION = 1, RESERVED_BYTES = 16384 };

typedef struct {
  FILE *file;
  int depth;
  bool empty; /* the innermost object has no member yet */
} Json;

/* The length of the well-formed UTF-8 sequence of two or more bytes that starts here, or 0. */
static int utf8_length(const unsigned char *at) {
  int length = at[0] < 0xc2 || at[0] > 0xf4 ? 0 : 2 + (at[0] >= 0xe0) + (at[0] >= 0xf0);
  unsigned code = at[0] & 0x7fU >> length;
  for (int i = 1; i < length; i++) {
    if ((at[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | (at[i] & 0x3f);
  }
  bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || (code >= 0xd800 && code < 0xe000) || code > 0x10ffff ? 0 : length;
}

/* Bytes that are not UTF-8, as in an old path, are taken for Latin-1. */
static void quote(Json *json, const char *text) {
  fputc('"', json->file);
  for (const unsigned char *at = (const unsigned char *)text; *at;) {
    int length = utf8_length(at);
    if (length > 0)
      fwrite(at, 1, length, json->file);
    else if (*at < ' ' || *at > '~')
      fprintf(json->file, "\\u%04x", *at);
    else
      fprintf(json->file, *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
    at += length > 0 ? length : 1;
  }
  fputc('"', json->file);
}

static void put_key(Json *json, const char *key) {
  fprintf(json->file, "%s\n%*s", json->empty ? "" : ",", 2 * json->depth, "");
  quote(json, key);
  fputs(": ", json->file);
  json->empty = false;
}

static void put_text(Json *json, const char *key, const char *value) {
  put_key(json, key);
  quote(json, value);
}

static void put_number(Json *json, const char *key, double value) {
  put_key(json, key);
  if (isfinite(value))
    fprintf(json->file, "%.17g", value);
  else
    fputs("null", json->file);
}

static void begin_object(Json *json, const char *key) {
  if (key) put_key(json, key);
  fputc('{', json->file);
  json->depth++;
  json->empty = true;
}

static void end_object(Json *json) {
  fprintf(json->file, "\n%*s}", 2 * --json->depth, "");
  json->empty = false;
}

static void put_warnings(Json *json, const Team *team) {
  char lines[WARNINGS_BYTES], *rest = lines;
  snprintf(lines, sizeof lines, "%s", status_warnings(team));
  put_key(json, "warnings");
  fputc('[', json->file);
  for (const char *line = strsep(&rest, "\n"); rest; line = strsep(&rest, "\n")) {
    fprintf(json->file, "%s\n%*s", line == lines ? "" : ",", 2 * json->depth + 2, "");
    quote(json, line);
  }
  fputc(']', json->file);
}

static void put_profile(Json *json, const Profile *profile) {
  begin_object(json, "profile");
  put_number(json, "steps", profile->steps);
  put_number(json, "step_seconds", profile->step_seconds);
  put_number(json, "compute_seconds", profile->compute_seconds);
  begin_object(json, "phase_seconds");
  for (Event event = 0; event < EVENT_COUNT; event++)
    put_number(json, event_name(event), profile->phase_seconds[event]);
  end_object(json);
  put_number(json, "collectives_per_step", profile->collectives / profile->steps);
  put_number(json, "collective_bytes_per_step", profile->collective_bytes / profile->steps);
  put_number(json, "messages_per_step", profile->messages / profile->steps);
  put_number(json, "message_bytes_per_step", profile->message_bytes / profile->steps);
  end_object(json);
}

static void put_summary(Json *json, const Team *team, const Settings *settings, const Summary *summary) {
  bool finished = summary->status == STATUS_OK;
  begin_object(json, NULL);
  put_number(json, "format_version", FORMAT_VERSION);
  put_text(json, "version", TTDG_VERSION);
  put_text(json, "status", finished ? "finished" : summary->status == STATUS_STOPPED ? "stopped" : "failed");
  if (!finished) put_text(json, "message", summary->message);
  put_warnings(json, team);
  put_number(json, "time", summary->time);
  put_number(json, "steps", (double)summary->steps);
  put_number(json, "processes", team->size);
  put_number(json, "wall_seconds", summary->seconds.wall);
  put_number(json, "step_seconds", summary->seconds.step);
  put_number(json, "cpu_seconds", summary->seconds.cpu);
  put_number(json, "peak_memory_bytes", summary->profile.peak_memory_bytes);
  put_number(json, "compression", summary->compression);
  if (finished && settings->problem.reverse) {
    put_number(json, "reversal_error", summary->reversal_error[0]);
    if (settings->problem.solver == SOLVER_BOTH)
      put_number(json, "reversal_error_full", summary->reversal_error[1]);
  }
  for (int i = 0; i < summary->findings.count; i++)
    put_number(json, summary->findings.column[i].name, summary->findings.column[i].value);
  put_profile(json, &summary->profile);
  begin_object(json, "options");
  for (int i = 0; i < settings->resolved_count; i++)
    put_text(json, settings->resolved[i].name, settings->resolved[i].value);
  end_object(json);
  end_object(json);
  fputc('\n', json->file);
}

static int open_unfinished(const Folder *folder, const char *name) {
  return openat(folder->directory, name, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
}

static Status reserve(const Folder *folder) {
  int file = open_unfinished(folder, folder_unfinished_name(SUMMARY_FILE, folder->tag).text);
  if (file < 0) return folder_write_error(folder, SUMMARY_FILE);
  posix_fallocate(file, 0, RESERVED_BYTES); /* without it, the summary may still fit */
  close(file);
  return STATUS_OK;
}

Status summary_reserve(const Folder *folder) {
  return team_agree(folder->team, folder->team->rank == 0 ? reserve(folder) : STATUS_OK);
}

Status summary_write(const Folder *folder, const Settings *settings, const Summary *summary) {
  /* Several processes may abort at once, so each writes a file of its own. The first gets the reserved room.
   */
  FileName reserved = folder_unfinished_name(SUMMARY_FILE, folder->tag);
  FileName own = folder_unfinished_name(SUMMARY_FILE, folder_new_tag());
  renameat(folder->directory, reserved.text, folder->directory, own.text);
  int descriptor = open_unfinished(folder, own.text);
  Json json = {.file = descriptor < 0 ? NULL : fdopen(descriptor, "w")};
  if (!json.file) return folder_write_error(folder, SUMMARY_FILE);
  put_summary(&json, folder->team, settings, summary);
  bool written = fflush(json.file) == 0 && !ferror(json.file) &&
                 ftruncate(descriptor, ftello(json.file)) == 0 && fdatasync(descriptor) == 0;
  Status status =
      written ? folder_publish(folder, own.text, SUMMARY_FILE) : folder_write_error(folder, SUMMARY_FILE);
  fclose(json.file);
  return status;
}
