/* Decks as people save and type them. */
#include "../support/harness.h"

#include <stdlib.h>
#include <string.h>

#include "../support/decks.h"
#include "base/random.h"
#include "input/deck.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { AXES, CELLS, LOWER, UPPER, LET, F0, EY0, T_END, REVERSE, LINES };

static const char *const clean[LINES] = {"-axes y,vx,vy",
                                         "-cells 32,64,1000",
                                         "-lower 0,-6,-6",
                                         "-upper 4*pi,6,6",
                                         "-let_k 0.5 -let_alpha 1e-3",
                                         "-f0 \"exp(-vx^2-vy^2)*(1-alpha*cos(k*y))\"",
                                         "-Ey0 \"-alpha/k*sin(k*y)\"",
                                         "-t_end 2",
                                         "-reverse"};

static Pool pool;

/* The clean deck with one line replaced. */
static const char *deck_with(int line, const char *text, const char *newline) {
  const char *deck = "";
  for (int i = 0; i < LINES; i++)
    deck = pool_print(&pool, "%s%s%s", deck, i == line ? text : clean[i], newline);
  return deck;
}

static Status read_text(const char *text, Settings **settings) {
  return settings_read_deck(&world, "a.opts", text, strlen(text), settings);
}

static void expect_clean_run(const char *label, const char *bytes, size_t count) {
  Settings *expected = NULL, *settings = NULL;
  assert_ok(read_text(deck_with(-1, "", "\n"), &expected));
  if (settings_read_deck(&world, "a.opts", bytes, count, &settings))
    fail_msg("%s: %s", label, status_message());
  if (decks_difference(settings, expected)) fail_msg("%s: %s", label, decks_difference(settings, expected));
  settings_destroy(&settings);
  settings_destroy(&expected);
}

static void expect_refusal(const char *text, const char *place, const char *words) {
  Settings *settings = NULL;
  Status status = read_text(text, &settings);
  if (status != STATUS_REFUSED || !strstr(status_message(), place) || !strstr(status_message(), words))
    fail_msg("expected \"%s\" and \"%s\", got %d: %s", place, words, status, status_message());
}

static void any_way_of_typing_gives_the_same_run(void **state) {
  (void)state;
  static const struct {
    int line;
    const char *text;
  } cases[] = {
      {AXES, "\uFEFF-axes y,vx,vy"},
      {AXES, "-AXES Y, Vx , VY"},
      {AXES, "axes = y, vx, vy"},
      {AXES, "# r\xE9sum\xE9 \x81 l'\xE9t\xE9 \"\n! old style\n% too\n\n-axes y,vx,vy # d\xE9j\xE0"},
      {CELLS, "\t-cells\t32, 64, 1e3\t"},
      {CELLS, "-cells\u00A032,\u202F64,1.0d3"},
      {CELLS, "-cells\xA0"
              "32,64,1000"},
      {CELLS, "--cells=2**5,2^6,10*100"},
      {CELLS, "cells 32,64,1000#it's fine -degree 2"},
      {CELLS, "\u2013cells =32,64,1000\u200B"},
      {LOWER, "-lower 0,\u22126,\u20136"},
      {LOWER, "-lower -0, -6, -12*k"},
      {LOWER, "-lower= '0, -6, -6'"},
      {UPPER, "-upper 2 * PI / K, max(1,6), +6"},
      {LET, "let_K = 0.5 LET_ALPHA=1.0D-3"},
      {LET, "let_alpha k/500 let_k .5"},
      {F0, "-f0 \u201Cexp(\u2212vx**2\u2212vy**2)\u00D7(1-alpha*cos(k*y))\u201D"},
      {F0, "-f0 \x93"
           "exp(-vx^2-vy^2)*(1-alpha*cos(k*y))\x94"},
      {F0, "-F0 EXP( -vx ^ 2 -vy ^ 2 ) * (1 -alpha * cos (k*y)) -degree 1"},
      {F0, "f0=\"exp(-vx^2 - vy^2) * (1 - alpha*cos(k*y))\" # comment"},
      {EY0, "-Ey0 -alpha/k*sin(k*y)"},
      {EY0, "-ey0 -alpha / k * sin(k*y) -Ex0 0 -Ez0 0"},
      {EY0, "-Ey0 - alpha/k*sin(k*y) solver AUTO"},
      {T_END, "-t_end 2.5 -k"},
      {T_END, "-let_mass 1 -t_end 4 -mass - 1 -mass mass"},
      {T_END, "-let_T 2 -t_end T -dt auto -tt_max_rank None -solver auto"},
      {REVERSE, "reverse = yes"},
      {REVERSE, "REVERSE degree 1"},
      {REVERSE, "-reverse# there and back"},
      {REVERSE, "-reverse TRUE -gauss_start off\n\x1A"},
  };
  for (size_t i = 0; i < COUNT(cases); i++) {
    const char *text = deck_with(cases[i].line, cases[i].text, "\n");
    expect_clean_run(cases[i].text, text, strlen(text));
  }
}

static void any_line_ending_gives_the_same_run_and_line_numbers(void **state) {
  (void)state;
  const char *endings[] = {"\n", "\r\n", "\r"};
  for (size_t i = 0; i < COUNT(endings); i++) {
    const char *text = deck_with(-1, "", endings[i]);
    expect_clean_run("line endings", text, strlen(text) - strlen(endings[i]));
    expect_refusal(deck_with(T_END, "-t_end", endings[i]), "a.opts, line 8", "missing");
  }
  const char *one_line = deck_with(-1, "", " ");
  expect_clean_run("one line", one_line, strlen(one_line));
}

static void utf16_and_utf32_give_the_same_run(void **state) {
  (void)state;
  const char *text = deck_with(-1, "", "\r\n");
  for (int form = 0; form < 6; form++) {
    size_t width = form < 4 ? 2 : 4, count = 0;
    bool big_endian = form % 2, marked = form >= 2;
    char *bytes = pool_new(&pool, width * (strlen(text) + 1));
    for (int i = marked ? -1 : 0; i < (int)strlen(text); i++) {
      unsigned code = i < 0 ? 0xFEFF : (unsigned char)text[i];
      if (code == '-' && i > 0) code = 0x2212;
      for (size_t b = 0; b < width; b++)
        bytes[count++] = (char)(code >> 8 * (big_endian ? width - 1 - b : b));
    }
    expect_clean_run("wide text", bytes, count);
  }
}

static void paths_keep_their_characters(void **state) {
  (void)state;
  const char *cases[][2] = {
      {"-output_dir \"my  runs/\u00E9t\u00E9 \u2013 #1\" # hot", "my  runs/\u00E9t\u00E9 \u2013 #1"},
      {"output_dir = My Runs/a#1 -reverse", "My Runs/a#1"},
      {"-output_dir runs/\xE9t\xE9", "runs/\u00E9t\u00E9"},
      {"-output_dir \u201CBob\u2019s $run\u201D", "Bob\u2019s $run"},
      {"-output_dir=dt=0.1", "dt=0.1"},
  };
  for (size_t i = 0; i < COUNT(cases); i++) {
    Settings *settings = NULL;
    assert_ok(read_text(deck_with(REVERSE, cases[i][0], "\n"), &settings));
    assert_string_equal(settings->output_dir, cases[i][1]);
    settings_destroy(&settings);
  }
}

static void a_fault_is_refused_with_its_line_and_cure(void **state) {
  (void)state;
  static const struct {
    int line;
    const char *text, *words;
  } cases[] = {
      {CELLS, "-cels 32,64,64", "did you mean -cells?"},
      {REVERSE, "-tol 1e-8", "did you mean -tt_tol?"},
      {REVERSE, "-dry-run", "did you mean -dry_run?"},
      {REVERSE, "-lt_k 1", "did you mean -let_k?"},
      {REVERSE, "-e_mas 1", "did you mean -e_mass?"},
      {REVERSE, "-e_mass 1", "no species is named e"},
      {T_END, "-t_end 2 -degre 1", "did you mean -degree?"},
      {T_END, "-t_end 2 -revrse", "did you mean -reverse?"},
      {REVERSE, "-T_END 3", "given twice in one deck, first as -t_end 2 (a.opts, line 8)"},
      {T_END, "-t_end -dt 0.1", "the value is missing"},
      {T_END, "-t_end = # later", "the value is missing"},
      {T_END, "-t_end \"\"", "the value is missing"},
      {REVERSE, "32,64,64", "keep a value on the line of its option"},
      {T_END, "-t_end 2,5", "decimal comma"},
      {UPPER, "-upper 12,57,6,6", "too many entries"},
      {CELLS, "-cells 32,64", "too few entries, 2 for the 3 axes"},
      {CELLS, "-cells 32 64 64", "between commas"},
      {CELLS, "-cells 32,64,64,", "entry 4 is empty"},
      {CELLS, "-cells 32,64.5,64", "64.5 is not a whole number"},
      {CELLS, "-cells 32,0,64", "0 is not a whole number from 1"},
      {CELLS, "-cells 32,4294967360,64", "4294967360 is not a whole number"},
      {CELLS, "-cells 32,2e9,64", "vx would have 4e+09 points"},
      {T_END, "-t_end nan", "not a finite number"},
      {T_END, "-t_end 1e999", "overflows"},
      {T_END, "-t_end 1e200*1e200", "overflows"},
      {T_END, "-t_end 0", "above 0"},
      {LOWER, "-lower 0,6,-6", "on vx the lower end 6 is not below the upper end 6"},
      {UPPER, "-upper 1e300,6,6", "rescale"},
      {F0, "-f0 exp(-vx^2)*alpah", "unknown name alpah: did you mean alpha?"},
      {F0, "-f0 \"exp(-vx^2)", "quote is never closed"},
      {F0, "-f0 \"1 # 2\"", "'#'"},
      {EY0, "-Ey0 sin(vy)", "unknown name vy here: use only y, pi"},
      {EY0, "-Ey0 t", "unknown name t here"},
      {EY0, "-Ey0 1/(k - 0.5)", "infinite everywhere"},
      {REVERSE, "-let_alfa 0.1", "no formula uses alfa: did you mean -let_alpha?"},
      {REVERSE, "-let_a b -let_b a", "depends on itself"},
      {REVERSE, "-let_pi 3", "another name"},
      {REVERSE, "-let_T 1 -Ey_external sin(t)", "rename the constant"},
      {REVERSE, "-reverse maybe", "true or false"},
      {REVERSE, "-solver ful", "did you mean full?"},
      {REVERSE, "-degree 5", "from 0 to 4"},
      {REVERSE, "-dt 1e-20", "larger step"},
      {REVERSE, "-mass 0", "above 0"},
      {REVERSE, "-tt_tol 1", "below 1"},
      {REVERSE, "-tt_tol 1e-16", "at least 1e-15"},
      {REVERSE, "-tt_moments 13", "from 0 to 12"},
      {REVERSE, "-tt_moments no", "the word none"},
      {REVERSE, "-tt_order y,vx", "each axis of -axes once, as in vx,y,vy"},
      {REVERSE, "-history_every -1", "0 for only at the end"},
      {REVERSE, "-wall_limit 2:00:00", "give seconds"},
      {REVERSE, "-restart -overwrite", "only one of them"},
      {REVERSE, "-output_dir $SCRATCH/a", "write the path out"},
      {REVERSE, "-output_dir runs/\"a b\"", "one pair of quotes"},
      {REVERSE, "-log_view ASCII", "ascii_csv"},
      {REVERSE, "-log_view :${NAME}.txt", "without them"},
      {REVERSE, "-log_view log.txt", ":FILE"},
      {REVERSE, "-log_view :no/such/folder/log.txt", "cannot write"},
      {AXES, "-axes y,vx,vz", "add vy"},
      {AXES, "-axes vx,y,vy", "space axes first"},
      {AXES, "-axes vx,vy,vz", "no space axis"},
      {AXES, "-axes y,vy,vy", "stands twice"},
      {AXES, "-axes y,u,vy", "u is not an axis"},
      {EY0, "-Ez0 1", "cannot hold Ez: add vz"},
      {EY0, "-Bx_external 1", "both vy and vz"},
  };
  for (size_t i = 0; i < COUNT(cases); i++)
    expect_refusal(deck_with(cases[i].line, cases[i].text, "\n"),
                   pool_print(&pool, "(a.opts, line %d)", cases[i].line + 1), cases[i].words);
  expect_refusal(deck_with(F0, "", "\n"), "-f0", "is missing");
  expect_refusal(deck_with(LOWER, "-lower 0,-6,-5", "\n"), "line 9", "not symmetric: vy runs from -5 to 6");
}

static void limits_hold_exactly(void **state) {
  (void)state;
  char *sum = pool_new(&pool, MAX_VALUE_BYTES + 2);
  for (int i = 0; i < MAX_VALUE_BYTES; i++) sum[i] = i % 2 ? '0' : '+';
  sum[1] = '2';
  const char *text = deck_with(T_END, pool_print(&pool, "-t_end %s", sum), "\n");
  expect_clean_run("the longest value", text, strlen(text));
  expect_refusal(deck_with(T_END, pool_print(&pool, "-t_end %s0", sum), "\n"), "line 8",
                 "limit of 4000 bytes");

  text = "";
  for (int i = 0; i <= MAX_ENTRIES; i++) text = pool_print(&pool, "%s-let_a%d 1\n", text, i);
  expect_refusal(text, "line 401", "at most 400 options");
}

/* The seeded little brother of tests/fuzz. */
static void a_mangled_deck_is_refused_or_can_be_repeated(void **state) {
  (void)state;
  static const char *const pieces[] = {
      " ", "\n", "-", "=",    ",",      "\"",     "#",     "(",     ")",         "*",
      "1", "e",  "k", "\xFF", "\u2212", "\uFEFF", "1e308", " -dt ", " -e_mass ", " -species e ",
      "?"};
  const char *deck = deck_with(-1, "", "\n");
  int accepted_count = 0;
  for (uint64_t seed = 0; seed < 400; seed++) {
    const char *text = deck;
    for (uint64_t edit = 0; edit <= seed % 3; edit++) {
      uint64_t key = random_key(seed, edit), at = random_key(key, 0) % (strlen(text) - 2);
      text = pool_print(&pool, "%.*s%s%s", (int)at, text, pieces[random_key(key, 1) % COUNT(pieces)],
                        text + at + random_key(key, 2) % 3);
    }
    bool accepted = false;
    const char *fault = decks_fault(&(Team){.size = 1}, text, strlen(text), &accepted);
    if (fault) fail_msg("%s\n%s", fault, text);
    accepted_count += accepted;
  }
  assert_in_range(accepted_count, 10, 390);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_way_of_typing_gives_the_same_run),
      cmocka_unit_test(any_line_ending_gives_the_same_run_and_line_numbers),
      cmocka_unit_test(utf16_and_utf32_give_the_same_run),
      cmocka_unit_test(paths_keep_their_characters),
      cmocka_unit_test(a_fault_is_refused_with_its_line_and_cure),
      cmocka_unit_test(limits_hold_exactly),
      cmocka_unit_test(a_mangled_deck_is_refused_or_can_be_repeated),
  };
  int failed = RUN_TESTS(tests);
  pool_release(&pool);
  return failed;
}
