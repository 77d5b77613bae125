/* What options mean, and how decks and the command line combine. */
#include "../support/harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../support/decks.h"
#include "../support/program.h"
#include "input/deck.h"

#define LANDAU "-options_file", "tests/reference/landau_32x64x64.opts"
#define TWO_SPECIES "-options_file", "tests/reference/skew_2d3v.opts"
#define READ(...) read_words((const char *[]){"ttdg", __VA_ARGS__, NULL})
#define EXPECT_REFUSAL(words, ...) expect_refusal(READ(__VA_ARGS__), words)

static Pool pool;
static Settings *settings;

static Status read_words(const char *const *words) {
  int count = 0;
  while (words[count]) count++;
  settings_destroy(&settings);
  return settings_read(&world, count, words, &settings);
}

static void expect_refusal(Status status, const char *words) {
  if (status != STATUS_REFUSED || !strstr(status_message(), words))
    fail_msg("expected \"%s\", got %d: %s", words, status, status_message());
}

static void remove_file(void *path) {
  if (world.rank == 0) unlink(path);
}

/* Only the first process has the file, as on a cluster without a shared disk. */
static const char *write_file(const char *name, const char *text) {
  char *path = pool_print(&pool, "%s/%s", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", name);
  if (world.rank > 0) return path;
  FILE *file = fopen(path, "w");
  assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
  return pool_adopt(&pool, path, remove_file);
}

static double sample(const Function *function, double y, double time) {
  double value = NAN;
  assert_ok(function_sample(function, (double[COORDINATE_COUNT]){[AT_Y] = y, [AT_TIME] = time}, &value));
  return value;
}

/* A row of the manual's tables is "| `-a`, `-b` | default | meaning |". Its default counts if it is one word.
 */
static int expect_row_s_default(char *row) {
  strsep(&row, "|");
  char *names = strsep(&row, "|"), *cell = strsep(&row, "|"), stated[64], more[2];
  if (!row || !strchr(row, '|') || sscanf(cell, " %63s %1s", stated, more) != 1) return 0;
  char *word = stated + (*stated == '`');
  word[strcspn(word, "`")] = '\0';
  if (!strcmp(word, "required") || strchr(word, '/')) return 0;
  if (!strcmp(word, "off")) strcpy(word, "false");

  int checked = 0;
  for (char *name = strstr(names, "`-"); name; name = strstr(name + 1, "`-"), checked++) {
    const Option *option = option_find(text("%.*s", (int)strcspn(name + 2, " `"), name + 2));
    assert_non_null(option);
    if (!option->fallback || strcmp(option->fallback, word) != 0)
      fail_msg("the manual gives -%s the default %s", option->name, word);
  }
  return checked;
}

static void defaults_are_those_of_the_manual(void **state) {
  (void)state;
  char *manual = file_read("docs/options.md", NULL);
  int checked = 0;
  for (char *line = strsep(&manual, "\n"); line; line = strsep(&manual, "\n"))
    if (!strncmp(line, "| `-", 4)) checked += expect_row_s_default(line);
  assert_in_range(checked, 30, 200);
}

static void defaults_reach_their_settings(void **state) {
  (void)state;
  assert_ok(READ("-axes", "y,vx,vy", "-cells", "4,5,6", "-lower", "0,-1,-2", "-upper", "pi,1,2", "-f0", "1",
                 "-t_end", "20"));
  const Problem *problem = &settings->problem;
  const Species *species = problem->species;
  assert_true(settings->action == ACTION_RUN && !settings->restart && !settings->overwrite);
  assert_true(problem->degree == 1 && problem->dt == 0 && problem->cfl == 0.9 && problem->light_speed == 1);
  assert_true(problem->solver == SOLVER_AUTO && problem->flux_origin == CHOSEN &&
              problem->integrator_origin == CHOSEN);
  assert_true(problem->integrator == INTEGRATOR_SCHEME1 && !problem->reverse && !problem->gauss_start);
  assert_true(problem->space_axes == 1 && problem->space[0].coordinate == AT_Y &&
              problem->space[0].upper == M_PI);
  assert_true(!problem->e_start[0].evaluate && !problem->b_external[2].evaluate);
  assert_true(problem->species_count == 1 && !*species->name && species->charge == 1 && species->mass == 1);
  assert_true(species->velocity_axes == 2 && species->velocity[1].cells == 6 &&
              species->velocity[1].lower == -2);
  assert_true(species->train.tolerance == 0 && species->train.accuracy == 1e-4 &&
              species->train.moments == 2 && species->train.max_rank == 0);
  assert_true(species->train.layout == LAYOUT_FUSED && species->train.method == METHOD_PROJECTED);
  assert_true(settings->history_every == 0.1 && settings->snapshot_every == 2 &&
              settings->checkpoint_every == 2);
  assert_true(settings->ranks_every == 2 && settings->wall_limit == 0);
  assert_string_equal(settings->output_dir, "runs/ttdg");
}

static void every_choice_reaches_its_setting(void **state) {
  (void)state;
  assert_ok(READ(LANDAU, "-solver", "both", "-flux", "split", "-integrator", "rk3", "-tt_layout", "grouped",
                 "-tt_method", "rounded", "-tt_moments", "none", "-tt_max_rank", "9", "-gauss_start",
                 "-reverse", "-restart", "-wall_limit", "2*3600", "-dry_run", "-Bz_external", "y*t",
                 "-Ex_external", "-k"));
  const Problem *problem = &settings->problem;
  const TrainSettings *train = &problem->species[0].train;
  assert_true(problem->solver == SOLVER_BOTH && problem->flux == FLUX_SPLIT &&
              problem->integrator == INTEGRATOR_RK3);
  assert_true(train->layout == LAYOUT_GROUPED && train->method == METHOD_ROUNDED);
  assert_true(train->moments == NO_MOMENTS && train->max_rank == 9);
  assert_true(problem->gauss_start && problem->reverse && settings->restart && settings->wall_limit == 7200);
  assert_int_equal(settings->action, ACTION_DRY_RUN);
  assert_int_equal(problem->b_external[2].arguments, 1U << AT_Y | 1U << AT_TIME);
  assert_near(sample(&problem->b_external[2], 2, 3), 6, 0);
  assert_near(sample(&problem->e_external[0], 2, 3), -0.5, 0);
}

static void expect_default_order(const char *axes, const char *ones, const char *expected) {
  assert_ok(READ("-axes", axes, "-cells", ones, "-upper", ones, "-lower",
                 pool_print(&pool, "%.*s", (int)strlen(ones), "0,0,0,0,0,0"), "-f0", "0", "-t_end", "1"));
  const char *order = "";
  for (size_t a = 0; a <= strlen(ones) / 2; a++)
    order = pool_print(&pool, "%s,%s", order, coordinate_name(settings->problem.species[0].train.order[a]));
  assert_string_equal(order + 1, expected);
}

static void the_train_has_space_together_and_next_to_its_velocity(void **state) {
  (void)state;
  expect_default_order("x,vx", "1,1", "x,vx");
  expect_default_order("y,vx,vy", "1,1,1", "vx,y,vy");
  expect_default_order("x,vx,vy,vz", "1,1,1,1", "vy,vz,x,vx");
  expect_default_order("z,x,vx,vy,vz", "1,1,1,1,1", "z,x,vx,vy,vz");
  assert_ok(READ(TWO_SPECIES, "-tt_order", "vz,vx,vy,x,y"));
  EXPECT_REFUSAL("keep them together", TWO_SPECIES, "-tt_order", "x,vx,y,vy,vz");
  EXPECT_REFUSAL("as in x,y,vx,vy,vz", TWO_SPECIES, "-i_tt_order", "vx,vy,vz,y,x");
}

static void the_command_line_overrides_the_deck_wherever_it_stands(void **state) {
  (void)state;
  assert_ok(READ("-cells", "8,", "16,", "24", "-let_alpha", "a", "-t_end", "1", LANDAU, "-T_END=3", "-let_a",
                 "\u201C2\u201D", "-dt", "auto"));
  const Problem *problem = &settings->problem;
  assert_true(problem->space[0].cells == 8 && problem->t_end == 3 && problem->dt == 0);
  assert_near(sample(&problem->e_start[1], M_PI, 0), 4, 1e-15);
  assert_string_equal(settings->output_dir, "runs/landau_32x64x64");

  assert_ok(READ(LANDAU, "-f0", "1", "-Ey0", "0")); /* the deck's constants are still named */
  EXPECT_REFUSAL("-let_alhpa 2 (command line)", LANDAU, "-let_alhpa", "2");
  EXPECT_REFUSAL("unknown option -foo", LANDAU, "-t_end", "1", "-foo");
  EXPECT_REFUSAL("-t_end (command line): the value is missing", "-t_end", LANDAU);
  EXPECT_REFUSAL("name a deck with -options_file", "landau.opts");
}

static void a_deck_overrides_those_that_it_names(void **state) {
  (void)state;
  write_file("base deck.opts", "-degree 3\n-t_end 7\n-options_file tests/reference/skew_p1.opts\n");
  const char *top = write_file("\u00E9t\u00E9 1.5.opts", "-degree 2\n-options_file base deck.opts\n");
  assert_ok(READ(LANDAU, "-options_file", top));
  assert_true(settings->problem.degree == 2 && settings->problem.t_end == 7);
  assert_int_equal(settings->problem.space[0].cells, 6);
  assert_string_equal(settings->output_dir, "runs/\u00E9t\u00E9 1.5");
}

static void a_file_that_is_no_deck_is_refused(void **state) {
  (void)state;
  char *huge = pool_new(&pool, MAX_DECK_BYTES + 2);
  memset(huge, '#', MAX_DECK_BYTES + 1);
  EXPECT_REFUSAL("larger than the limit", "-options_file", write_file("huge.opts", huge));
  assert_ok(READ(LANDAU, "-options_file", write_file("large.opts", huge + 1)));
  EXPECT_REFUSAL("none names itself", "-options_file", write_file("loop.opts", "-options_file loop.opts"));
  EXPECT_REFUSAL("No such file", "-options_file", "absent.opts");
  EXPECT_REFUSAL("Is a directory", "-options_file", "tests");
  EXPECT_REFUSAL("not plain text", "-options_file", write_file("odd.opts", "\xFF\xFE-"));
}

static void species_override_the_plain_options_and_share_space(void **state) {
  (void)state;
  assert_ok(READ(TWO_SPECIES, "-tt_tol", "1e-4", "-I_tt_tol", "1e-8", "-mass", "3"));
  const Species *e = &settings->problem.species[0], *i = e + 1;
  assert_string_equal(i->name, "i");
  assert_true(e->charge == -1 && e->mass == 3 && e->train.tolerance == 1e-4 && e->velocity[0].cells == 6);
  assert_true(i->charge == 2 && i->mass == 5 && i->train.tolerance == 1e-8 && i->velocity[0].cells == 4);

  assert_ok(READ(TWO_SPECIES, "-i_upper", "6.28318530717959,4,1,1,1"));
  EXPECT_REFUSAL("differs on x", TWO_SPECIES, "-i_upper", "6.283,4,1,1,1");
  EXPECT_REFUSAL("differs on y", TWO_SPECIES, "-cells", "4,8,6,5,4");
  EXPECT_REFUSAL("add -He_f0", TWO_SPECIES, "-species", "e,i,He");
  EXPECT_REFUSAL("did you mean -i_mass", TWO_SPECIES, "-ii_mass", "2");
  EXPECT_REFUSAL("stands twice", TWO_SPECIES, "-species", "e,i,E");
  EXPECT_REFUSAL("not a name", TWO_SPECIES, "-species", "e,i,\"p\"");
  EXPECT_REFUSAL("space would have", TWO_SPECIES, "-cells", "3e4,3e4,2,2,2");
  EXPECT_REFUSAL("-i_lower the negative of -i_upper", TWO_SPECIES, "-reverse");
}

static void a_formula_that_is_not_finite_says_where(void **state) {
  (void)state;
  assert_ok(READ(LANDAU, "-Ey0", "sqrt(1 - y)"));
  double value = 0;
  expect_refusal(
      function_sample(&settings->problem.e_start[1], (double[COORDINATE_COUNT]){[AT_Y] = 2}, &value),
      "-Ey0 \"sqrt(1 - y)\" (command line) is not a number at y = 2");
}

static void resolved_options_repeat_the_run_exactly(void **state) {
  (void)state;
  const char *decks[] = {
      "-options_file tests/reference/skew_1d1v.opts -t_end 1/3 -dt auto -cfl 0.1+0.2 -wall_limit 1e5",
      "-options_file tests/reference/skew_2d3v.opts -i_tt_moments none -e_tt_order vz,x,y,vx,vy -gauss_start",
      "-options_file tests/reference/landau_32x64x64.opts -f0 1 -Ey0 0 -reverse -output_dir \"-dt\"",
      "-options_file tests/reference/landau_32x64x64.opts -let_mass 2*q -let_q 1/3 -charge \"-mass\"",
      "-options_file tests/reference/landau_32x64x64.opts -upper 2*pi/k,6,6 -Ey_external -k",
  };
  for (size_t i = 0; i < sizeof decks / sizeof *decks; i++) {
    bool accepted = false;
    const char *fault = decks_fault(&world, decks[i], strlen(decks[i]), &accepted);
    if (fault || !accepted) fail_msg("%s: %s", decks[i], fault ? fault : status_message());
  }
}

static void help_and_version_need_no_problem(void **state) {
  (void)state;
  assert_ok(READ("--help"));
  assert_int_equal(settings->action, ACTION_HELP);
  assert_ok(READ("-version"));
  assert_int_equal(settings->action, ACTION_VERSION);
}

static void words_of_other_codes_get_the_right_suggestion(void **state) {
  (void)state;
  EXPECT_REFUSAL("did you mean dougherty?", LANDAU, "-collisions", "LBO");
  EXPECT_REFUSAL("did you mean bgk?", LANDAU, "-collisions", "Krook");
  EXPECT_REFUSAL("did you mean reflect?", LANDAU, "-ends_y", "specular");
  EXPECT_REFUSAL("did you mean conductor?", LANDAU, "-ends_y", "absorb", "-field_ends_y", "Dirichlet");
  EXPECT_REFUSAL("did you mean conductor?", LANDAU, "-ends_y", "absorb", "-field_ends_y", "PEC");
  EXPECT_REFUSAL("did you mean mirror?", LANDAU, "-ends_y", "absorb", "-field_ends_y", "conductor,Neumann");
  EXPECT_REFUSAL("give one of them", LANDAU, "-collisions", "landau");
}

static void a_list_needs_its_commas(void **state) {
  (void)state;
  EXPECT_REFUSAL("comma", LANDAU, "-ends_y", "reflect", "absorb");
  EXPECT_REFUSAL("comma", LANDAU, "-ends_y", "absorb", "-field_ends_y", "mirror", "open");
  EXPECT_REFUSAL("comma", LANDAU, "-ends_y", "absorb", "-potential_y", "sin(t)", "+3");
  EXPECT_REFUSAL("comma", LANDAU, "-lower", "0", "-6", "-6");
  EXPECT_REFUSAL("comma", LANDAU, "-cells", "8", "8", "8");
  EXPECT_REFUSAL("comma", LANDAU, "-species", "e", "i");
  EXPECT_REFUSAL("comma", LANDAU, "-tt_order", "vx", "y", "vy");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(defaults_are_those_of_the_manual),
      cmocka_unit_test(defaults_reach_their_settings),
      cmocka_unit_test(every_choice_reaches_its_setting),
      cmocka_unit_test(the_train_has_space_together_and_next_to_its_velocity),
      cmocka_unit_test(the_command_line_overrides_the_deck_wherever_it_stands),
      cmocka_unit_test(a_deck_overrides_those_that_it_names),
      cmocka_unit_test(a_file_that_is_no_deck_is_refused),
      cmocka_unit_test(species_override_the_plain_options_and_share_space),
      cmocka_unit_test(a_formula_that_is_not_finite_says_where),
      cmocka_unit_test(resolved_options_repeat_the_run_exactly),
      cmocka_unit_test(help_and_version_need_no_problem),
      cmocka_unit_test(words_of_other_codes_get_the_right_suggestion),
      cmocka_unit_test(a_list_needs_its_commas),
  };
  int failed = RUN_TESTS(tests);
  settings_destroy(&settings);
  pool_release(&pool);
  return failed;
}
