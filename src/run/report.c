#include "run/report.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/prices.h"
#include "monitor/wording.h"
#include "output/species_record.h"
#include "plasma/background.h"
#include "plasma/pace.h"
#include "run/timing.h"
#include "ttdg.h"

static const double REDRAW_SECONDS = 0.2, FIRST_LINE_SECONDS = 10, PLAIN_LINE_SECONDS = 300;

static Words seconds_in_words(double seconds) {
  Words words;
  if (seconds < 100)
    snprintf(words.text, sizeof words.text, seconds < 10 ? "%.1f s" : "%.0f s", seconds);
  else if (seconds < 6000)
    snprintf(words.text, sizeof words.text, "%.0f min", seconds / 60);
  else if (seconds < 2 * 86400)
    snprintf(words.text, sizeof words.text, "%.1f h", seconds / 3600);
  else if (seconds < 730 * 86400)
    snprintf(words.text, sizeof words.text, "%.3g days", seconds / 86400);
  else
    snprintf(words.text, sizeof words.text, "%.3g years", seconds / (365.25 * 86400));
  return words;
}

static void print_list(const int *values, int count, const char *between) {
  for (int i = 0; i < count; i++) printf("%s%d", i ? between : "", values[i]);
}

static void print_label(const char *label, const Species *species) {
  printf("  %-8s%s%s", label, species->name, species->name[0] ? ": " : "");
}

void report_problem(const Team *team, const Problem *problem, MemoryPlan memory) {
  if (team->rank != 0) return;
  printf("ttdg " TTDG_VERSION ", -solver %s on %d process%s\n", solver_word(problem->solver), team->size,
         team->size == 1 ? "" : "es");
  for (int s = 0; s < problem->species_count; s++) {
    const Species *species = &problem->species[s];
    SpeciesRecord record = species_record(problem, species);
    print_label("grid", species);
    print_list(record.cells, record.axes, " x ");
    printf(" cells of degree %d in %s\n", problem->degree, record.axis_names);
    if (species->inverse_light_speed > 0) {
      print_label("motion", species);
      printf("relativistic: the velocity axes hold gamma v, with c = %g\n", problem->light_speed);
    }
    if (problem->solver == SOLVER_FULL) continue;
    print_label("train", species);
    bool fixed = species->train.tolerance > 0;
    printf("%s, order %s, %s %g\n", record.layout, record.order, fixed ? "tolerance" : "accuracy",
           fixed ? species->train.tolerance : species->train.accuracy);
  }
  printf("  memory  %s a process%s, of %s free; f on the full grid is %s\n",
         bytes_in_words(memory.needed).text, problem->solver == SOLVER_FULL ? "" : " at small ranks",
         bytes_in_words(memory.available).text, bytes_in_words(uncompressed_bytes(problem)).text);
  fflush(stdout);
}

void report_nodes(const Team *team, const Problem *problem, MemoryPlan memory) {
  if (team->rank != 0) return;
  printf("  nodes   %.0f like this one, which has %s free, for %s in all",
         ceil(memory.total / fmax(memory.in_node, 1)), bytes_in_words(memory.in_node).text,
         bytes_in_words(memory.total).text);
  if (!solver_has_full_grid(problem->solver))
    printf(" at small ranks; the full grid needs %.0f, for %s",
           ceil(memory.full_total / fmax(memory.in_node, 1)), bytes_in_words(memory.full_total).text);
  printf("\n");
}

void report_task(const Team *team, const char *task, const char *origin, double share, double seconds) {
  if (team->rank != 0) return;
  printf("  start   %s %s, after %s", task, origin, seconds_in_words(seconds).text);
  if (share >= 0) printf(": %.0f%%", floor(100 * share));
  printf("\n");
  fflush(stdout);
}

/* In a dry run the simulation may be a scout, whose problem has another solver than the one `given`. */
static void report_scheme(const Problem *given, const Problem *problem) {
  const char *chosen = problem->integrator_origin == CHOSEN ? " (chosen)" : "";
  if (problem_splits(problem)) {
    printf("  scheme  split%s, of %s\n", chosen,
           pace_highest_order(problem) == 2 ? "second order"
           : problem->dt > 0                ? "fourth order"
                                            : "second or fourth order, whichever is cheaper");
    return;
  }
  printf("  scheme  %s%s, with -flux %s%s%s\n", problem->integrator == INTEGRATOR_RK3 ? "rk3" : "scheme1",
         chosen, (const char *[]){"upwind", "split", "lax"}[problem->flux],
         problem->flux_origin == CHOSEN ? " (chosen)" : "",
         problem_may_split(given) && problem->integrator_origin == CHOSEN
             ? "; long steps on the full grid if they become faster"
             : "");
}

static void report_background(const Plasma *plasma) {
  const Problem *problem = plasma->problem;
  const double charge = plasma->background * problem->permittivity + 0.0;
  const bool is_round_off = fabs(plasma->background) <= 1e-12 * background_species_charge(plasma).gross;
  if (problem->fields == FIELDS_NONE) return;
  printf("  background  ");
  if (problem->boltzmann_temperature > 0)
    printf("Boltzmann electrons at T = %g, of charge density %.6g where the potential is 0\n",
           problem->boltzmann_temperature, charge);
  else if (problem->background == BACKGROUND_UNIFORM && is_round_off)
    printf("none needed: the species' charges cancel in the mean\n");
  else if (problem->background == BACKGROUND_UNIFORM)
    printf("a fixed, uniform charge density of %.6g, which makes the start neutral\n", charge);
  else if (problem->background == BACKGROUND_FORMULA)
    printf("the fixed charge density of %s, with the mean %.6g\n", problem->background_charge.origin, charge);
  else
    printf("none\n");
}

void report_start(const Team *team, const Settings *settings, const Simulation *simulation) {
  if (team->rank != 0) return;
  const Progress now = simulation_progress(simulation);
  if (settings->problem.fields == FIELDS_MAXWELL && settings->problem.species[0].velocity_axes > 1)
    printf("  fields  Maxwell's equations, with the %s flux\n",
           (const char *[]){"alternating", "central",
                            "upwind"}[simulation_plasma(simulation, 0)->field_model.flux]);
  report_background(simulation_plasma(simulation, 0));
  report_scheme(&settings->problem, simulation_problem(simulation));
  bool fixed = settings->problem.dt > 0;
  printf("  step    dt = %.6g (%s; the stable limit is %.3g, set by %s), %s%.0f steps to t = %g\n",
         now.settled_dt, fixed ? "fixed" : "automatic", now.stable_dt, now.stable_cause,
         fixed ? "" : "about ", now.finished ? 0 : (now.end - now.time) / now.settled_dt, now.end);
  const double seconds = now.step_seconds * now.end / now.settled_dt;
  if (seconds > 0)
    printf("  cost    %s to %s of one core, on the full grid at this step\n", seconds_in_words(seconds).text,
           seconds_in_words(SLOW_MACHINE * seconds).text);
  if (settings->problem.start_from && now.step == 0)
    printf("  start   f and the fields of %s%s\n", settings->problem.start_from,
           settings->problem.gauss_start ? ", with -gauss_start" : "");
  printf("  output  %s\n", settings->output_dir);
  if (now.step > 0)
    printf("Continuing from the checkpoint at t = %g, step %lld.\n", now.time, (long long)now.step);
  fflush(stdout);
}

void report_options(const Team *team, const Settings *settings) {
  for (int i = 0; team->rank == 0 && i < settings->resolved_count; i++)
    printf("-%s %s\n", settings->resolved[i].name, settings->resolved[i].value);
}

/* Where a process's standard output goes; empty if that is not known. */
static void output_device(pid_t process, char device[64]) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/fd/1", (int)process);
  ssize_t length = readlink(path, device, 63);
  device[length > 0 ? length : 0] = '\0';
}

/* Open MPI's mpirun gives its processes a terminal even when it writes to a file, so there its own counts. */
static bool on_terminal(void) {
  const char *kind = getenv("TERM");
  if (!isatty(STDOUT_FILENO) || (kind && strcmp(kind, "dumb") == 0)) return false;
  if (!getenv("OMPI_COMM_WORLD_SIZE")) return true;
  char own[64], launcher[64];
  output_device(getpid(), own);
  output_device(getppid(), launcher);
  return strcmp(own, launcher) != 0 && (strstr(launcher, "/dev/pts/") || strstr(launcher, "/dev/tty"));
}

ProgressLine progress_line_create(const Team *team, Progress now) {
  double clock = timing_clock();
  return (ProgressLine){team->rank == 0, on_terminal(), clock, now.time, clock, now.time};
}

void progress_line_update(ProgressLine *line, Progress now) {
  if (!line->prints || now.finished) return;
  double clock = timing_clock(), quiet = clock - line->shown_clock, spent = clock - line->start_clock;
  bool new_tenth = floor(10 * now.time / now.end) > floor(10 * line->shown_time / now.end);
  bool first_estimate = line->shown_clock == line->start_clock && quiet > FIRST_LINE_SECONDS;
  if (line->terminal ? quiet < REDRAW_SECONDS : !new_tenth && !first_estimate && quiet < PLAIN_LINE_SECONDS)
    return;
  double left = spent * (now.end - now.time) / (now.time - line->start_time);
  /* The cursor waits at the start of the line, so that a warning replaces it. */
  printf("%3.0f%%  t = %-9.5g step %-8lld %s left%s", floor(100 * now.time / now.end), now.time,
         (long long)now.step, seconds_in_words(left).text, line->terminal ? "\033[K\r" : "\n");
  fflush(stdout);
  line->shown_clock = clock;
  line->shown_time = now.time;
}

void progress_line_clear(const ProgressLine *line) {
  if (!line->prints || !line->terminal) return;
  fputs("\033[K", stdout);
  fflush(stdout);
}

static void report_ranks(const Output *output, Diagnostics findings, int species) {
  Distribution *f = simulation_distribution(output->simulation, 0, species);
  Storage held = f->methods->storage(f);
  if (output->folder->team->rank != 0 || output->settings->problem.solver == SOLVER_FULL) return;
  print_label("ranks", f->species);
  if (!f->is_train) {
    char key[sizeof findings.column->name];
    snprintf(key, sizeof key, "full_grid_since%s%s", species_joint(f->species), f->species->name);
    printf("full; the full grid was the faster from t = %g on\n", diagnostics_find(findings, key));
    return;
  }
  print_list(held.rank, held.bonds, ", ");
  printf(" (compression %.3g)", held.compression);
  if (output->has_needed && output->ranks.last_step == simulation_progress(output->simulation).step) {
    printf("; at its tolerance the full grid's solution needs ");
    print_list(output->needed[species], held.bonds, ", ");
  }
  printf("\n");
}

/* Fields are what most users read. f gets more leeway, as its finest ripples are the first to go. */
static void report_trust(const Problem *problem, Diagnostics findings) {
  const double most_field_error = 0.01, most_f_error = 0.1;
  double fields = diagnostics_find(findings, "field_error"),
         f = diagnostics_find(findings, "f_error_varying");
  bool trusted = fields <= most_field_error && f <= most_f_error;
  printf("The train %s be trusted here: its field energies were up to %.3g%% from the full grid's, and the "
         "varying part of its f ends %.3g%% away%s%s.\n",
         trusted ? "can" : "cannot", 100 * fields, 100 * f, trusted ? "" : "; ",
         trusted ? "" : wording_truncation_cure(problem));
}

void report_end(const Output *output, const Summary *summary) {
  const Problem *problem = &output->settings->problem;
  bool prints = output->folder->team->rank == 0, finished = summary->status == STATUS_OK;
  if (prints)
    printf("%s at t = %g after %lld steps, in %s.\n", finished ? "Finished" : "Stopped", summary->time,
           (long long)summary->steps, seconds_in_words(summary->seconds.wall).text);
  for (int s = 0; s < problem->species_count; s++) report_ranks(output, summary->findings, s);
  if (prints && diagnostics_find(summary->findings, "split_since") > 0)
    printf("  scheme  split from t = %g on\n", diagnostics_find(summary->findings, "split_since"));
  if (prints && finished && problem->reverse) {
    printf("  reversal error %.6e", summary->reversal_error[0]);
    if (problem->solver == SOLVER_BOTH) printf("; the full grid's is %.6e", summary->reversal_error[1]);
    printf("\n");
  }
  if (prints && problem->check)
    printf("  the field energies are off by about %.3g%% at most (error_estimate)\n",
           100 * diagnostics_find(summary->findings, "error_estimate"));
  if (prints && problem->solver == SOLVER_BOTH) report_trust(problem, summary->findings);
  fflush(stdout);
}
