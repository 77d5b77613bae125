# `make help` lists the targets. Put your own settings in config.mk (docs/install.md).
-include config.mk

# `deps` and `clean` change what the other goals find, so beside them each goal gets a make of its own.
ifneq ($(and $(filter deps clean,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)
.PHONY: $(MAKECMDGOALS) in-turn
$(MAKECMDGOALS): in-turn ; @:
in-turn: ; @for goal in $(MAKECMDGOALS); do $(MAKE) --no-print-directory $$goal || exit; done
else

# ---- Settings

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
PROCESSES ?=
JOBS ?= $(shell nproc)

accepted = $(shell $(CC) -Werror $1 -fsyntax-only -x c /dev/null 2>/dev/null && echo $1)
ifneq ($(PORTABLE),1)
ARCH ?= $(or $(call accepted,-march=native),$(call accepted,-mcpu=native))
endif

# The MPI is chosen first: it is that of the compiler wrapper, which a loaded module puts on the PATH.
wrapper_flags = $(shell $1 -show 2>/dev/null | sed -n '1s/^[^ ]*\( \+[^- ][^ ]*\)*//p')
CHOSEN_MPICC := $(MPICC)
MPICC ?= $(if $(call wrapper_flags,$(CC)),$(CC),mpicc)
OWN_MPIRUN := $(if $(findstring mpicc,$(MPICC)),$(subst mpicc,mpirun,$(firstword $(MPICC))))
MPIRUN ?= $(if $(and $(OWN_MPIRUN),$(shell command -v $(OWN_MPIRUN))),$(OWN_MPIRUN),mpirun)

# Of a library's names, the first in PKG_CONFIG_PATH, where modules put theirs; else the first that the system has.
found = $(shell $(PKG_CONFIG) --exists $1 2>/dev/null && echo $1)
loaded = $(foreach folder,$(subst :, ,$(PKG_CONFIG_PATH)),$(foreach name,$1,$(if $(wildcard $(folder)/$(name).pc),$(name))))
either = $(firstword $(call loaded,$1) $(foreach name,$1,$(call found,$(name))) $1)

# Whoever sets PACKAGES names the MPI too: there, or through CC.
ifeq ($(origin PACKAGES),undefined)
MPI_FLAGS := $(filter-out -f% -O% -g,$(call wrapper_flags,$(MPICC)))
# Without a wrapper pkg-config may know an MPI; but one that was asked for and is missing is reported as such.
MPI_PACKAGE := $(if $(MPI_FLAGS),,$(or $(CHOSEN_MPICC),$(call either,ompi-c mpich)))
MPI_MACROS := $(if $(MPI_FLAGS),$(shell $(CC) $(filter -I%,$(MPI_FLAGS)) -include mpi.h -dM -E -x c /dev/null 2>/dev/null | \
                                        grep -w 'OPEN_MPI'))
# Debian builds HDF5 and ScaLAPACK for each MPI, and adds this to their names.
MPI_FAMILY := $(if $(MPI_MACROS)$(filter ompi-c,$(MPI_PACKAGE)),openmpi,mpich)
PACKAGES := openblas $(call found,lapacke) $(if $(filter 0,$(WITH_PETSC)),,$(call either,PETSc petsc)) \
            $(call either,hdf5-$(MPI_FAMILY) hdf5) $(call either,scalapack-$(MPI_FAMILY) scalapack) fftw3 muparser $(MPI_PACKAGE)
# LAPACKE may have no lapacke.pc. Then it is inside OpenBLAS, or a library in the compiler's own folders.
PLAIN_LAPACKE := $(if $(filter lapacke,$(PACKAGES)),,$(if $(filter /%,$(shell $(CC) -print-file-name=liblapacke.so 2>/dev/null)),-llapacke))
# Debian's packages bring in the system's default MPI, whichever MPI they were built on.
DEFAULT_MPI_FLAGS := $(if $(MPI_FLAGS),$(foreach name,mpi ompi,$(shell $(PKG_CONFIG) --cflags --libs $(name) 2>/dev/null)))
endif

VENV = .venv
PYTHON ?= $(firstword $(wildcard $(VENV)/bin/python3) python3)

# ---- Flags

VERSION := $(shell sed -n 's/^.define TTDG_VERSION "\(.*\)"/\1/p' include/ttdg.h 2>/dev/null)
PACKAGES := $(PACKAGES)
package_flags = $(filter-out $(DEFAULT_MPI_FLAGS),$(shell $(PKG_CONFIG) $1 $(PACKAGES) 2>/dev/null))
comma = ,

MPI_INCLUDES := $(filter -I%,$(MPI_FLAGS))
MPI_LIBS := $(filter-out -I%,$(MPI_FLAGS))
INCLUDES := -Iinclude -Isrc $(patsubst -I%,-isystem %,$(MPI_INCLUDES) $(call package_flags,--cflags-only-I)) \
            $(if $(filter 0,$(WITH_PETSC)),-DWITHOUT_PETSC) $(CPPFLAGS)
LANGUAGE := -std=gnu11 -Wall -Wextra -Wshadow $(INCLUDES)
# gcc takes MPICH's MPI_STATUSES_IGNORE, which is the address 1, for an array that is too short.
FALSE_WARNINGS := $(if $(filter mpich,$(MPI_FAMILY)),$(call accepted,-Wno-stringop-overflow))
COMPILE := $(CC) $(LANGUAGE) $(FALSE_WARNINGS) $(if $(filter 1,$(WERROR)),-Werror) -fPIC -fno-semantic-interposition \
           -fno-math-errno -fopenmp-simd $(ARCH) $(CFLAGS)
LINK := $(CC) $(CFLAGS) -Wl,--as-needed $(LDFLAGS)
# Libraries outside the system's folders are remembered, so that a job needs no LD_LIBRARY_PATH.
run_paths = $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter-out -L/usr/lib%,$(filter -L%,$1)))
LIBS := $(call package_flags,--libs) $(PLAIN_LAPACKE) $(MPI_LIBS)
LIBS := $(LIBS) $(call run_paths,$(LIBS)) $(LDLIBS) -lm
CMOCKA = $(shell $(PKG_CONFIG) --silence-errors --cflags --libs cmocka || echo -lcmocka)
SANITIZERS = -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# The targets below start a few processes on this machine, whoever runs them and however few cores it has.
export OMPI_ALLOW_RUN_AS_ROOT = 1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = 1
export OMPI_MCA_rmaps_base_oversubscribe ?= 1
export PRTE_MCA_rmaps_default_mapping_policy ?= :oversubscribe
export MPIRUN PROCESSES JOBS

MAKEFLAGS += --no-builtin-rules --no-print-directory
show = $(if $(filter 1,$(V)),,@printf '  %-5s %s\n' $1 $@;)
quote = '$(subst ','\'',$1)'

.PHONY: all help info deps demo test test-slow test-slurm sanitize sanitized fuzz lint format bench reproduce \
        install dist clean FORCE
.SECONDARY:
.DELETE_ON_ERROR:

# ---- The program and the library

programs = $(patsubst %.c,$(BUILD)/%,$(wildcard $1))
OBJECTS = $(addsuffix .o,$(call programs,src/*/*.c src/*/*/*.c))
KNOWN_LEAKS = $(if $(findstring -fsanitize=address,$(CFLAGS)),$(BUILD)/tests/sanitize/known_leaks.o)
SONAME = libttdg.so.0

all: $(BUILD)/ttdg $(BUILD)/libttdg.so ## build the program and the library (the default)

# Holds the commands, and changes only when they do. Every object waits for it, so it also checks the tools.
$(BUILD)/flags: FORCE
	@tools/check-build.sh $(firstword $(CC)) $(PKG_CONFIG) $(PACKAGES)
	@mkdir -p $(@D)
	@flags=$(call quote,$(COMPILE) $(LINK) $(LIBS)); echo "$$flags" | cmp -s - $@ || \
	  { tools/check-libraries.sh $(LINK) $(INCLUDES) -Wl,--no-as-needed $(LIBS) && echo "$$flags" > $@; }

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call show,CC) $(COMPILE) -MMD -MP -c $< -o $@

# The archive, with every internal name, serves the program, the tests and the benchmarks. It is not installed.
$(BUILD)/libttdg.a: $(OBJECTS)
	$(call show,AR) $(RM) $@ && $(AR) rcs $@ $^

$(BUILD)/libttdg.so: $(OBJECTS) src/libttdg.map
	$(call show,LINK) $(LINK) -shared -Wl,-soname,$(SONAME),--version-script=src/libttdg.map $(OBJECTS) $(LIBS) -o $@
	@ln -sf libttdg.so $(BUILD)/$(SONAME)

$(BUILD)/ttdg: $(BUILD)/src/main.o $(KNOWN_LEAKS) $(BUILD)/libttdg.a
	$(call show,LINK) $(LINK) $^ $(LIBS) -o $@

-include $(wildcard $(addprefix $(BUILD)/,src/*.d src/*/*.d src/*/*/*.d tests/*/*.d tools/*/*.d))

# ---- First steps

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "  make %-11s %s\n", $$1, $$2 }'
	@echo 'Settings: PORTABLE=1 (no tuning for this processor), PREFIX, DESTDIR, V=1; more in docs/install.md.'

info: ## print the compiler, the flags and the libraries that were found
	@printf '%-18s %s\n' ttdg '$(VERSION)' compile $(call quote,$(COMPILE)) link $(call quote,$(LINK) $(LIBS)) \
	  mpi $(call quote,$(if $(MPI_FLAGS),$(MPI_FAMILY) from $(shell command -v $(firstword $(MPICC))),from PACKAGES or CC)) \
	  mpirun $(call quote,$(MPIRUN)) python $(call quote,$(PYTHON)) prefix $(call quote,$(PREFIX))
	@for name in $(PACKAGES); do \
	  printf '%-18s %s\n' $$name "$$($(PKG_CONFIG) --modversion $$name 2>/dev/null || echo 'not found')"; done

deps: ## install every package that is missing, on Debian or Ubuntu
	@tools/install-packages.sh tools/packages.txt
	@$(MAKE) $(VENV)/ready || echo 'Going on without the PyPI packages: only `make lint` and the openPMD tests need them.'

$(VENV)/ready: tools/requirements.txt
	$(firstword $(wildcard /usr/bin/python3) python3) -m venv --system-site-packages $(VENV)
	$(VENV)/bin/python3 -m pip install --quiet --requirement $<
	@touch $@

DEMO = runs/demo
TOOLS = TTDG=$(BUILD)/ttdg tools/ttdg-tools

demo: all ## run Landau damping on two processes; print the fitted rate beside theory, and draw it
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && TMPDIR=$$scratch OPENBLAS_NUM_THREADS=1 \
	  $(MPIRUN) -n 2 $(BUILD)/ttdg -options_file inputs/landau.opts -output_dir $(DEMO) -overwrite
	$(TOOLS) plot $(DEMO) --column Ey_mode1 --window 4 20 --theory -0.153359

# ---- Studies

BENCHMARKS = $(call programs,tools/bench/bench_*.c)
BENCH_SUPPORT = $(addsuffix .o,$(filter-out $(BENCHMARKS),$(call programs,tools/bench/*.c)))

$(BUILD)/tools/bench/%: $(BUILD)/tools/bench/%.o $(BENCH_SUPPORT) $(BUILD)/libttdg.a
	$(call show,LINK) $(LINK) $^ $(LIBS) -o $@

bench: all $(BENCHMARKS) ## measure speed and memory, on a quiet machine; BENCH names some of the benchmarks
	$(PYTHON) tools/bench/bench.py --build $(BUILD) $(BENCH)

reproduce: all ## redo the paper's tables and figures; QUICK=1 takes minutes, PARTS names some of them
	$(TOOLS) reproduce $(if $(filter 1,$(QUICK)),--quick) $(PARTS)

# ---- Installation

installed = $(call quote,$(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX)/$1))
BINDIR = $(call installed,bin)
LIBDIR = $(call installed,lib)
INCLUDEDIR = $(call installed,include)
DATADIR = $(call installed,share/ttdg)
DATA = $(wildcard README.md docs/*.* docs/images/* inputs/*.opts inputs/*/*.opts tools/ttdg_tools/*.py tools/ttdg_tools/*/*.py) \
       $(filter-out %/site.sh,$(wildcard jobscripts/*))

# It finds the prefix from its own place, so an installation can be moved. ttdg.h includes mpi.h.
$(BUILD)/ttdg.pc: $(BUILD)/flags include/ttdg.h
	@printf '%s\n' 'prefix=$${pcfiledir}/../..' 'includedir=$${prefix}/include' 'libdir=$${prefix}/lib' '' \
	  'Name: ttdg' 'Description: Tensor-train discontinuous Galerkin solver for Vlasov-Maxwell' \
	  'Version: $(VERSION)' 'Requires: $(filter ompi-c mpich,$(PACKAGES))' \
	  'Cflags: -I$${includedir} $(MPI_INCLUDES)' \
	  'Libs: -L$${libdir} -Wl,-rpath,$${libdir} -lttdg $(MPI_LIBS) $(call run_paths,$(MPI_LIBS))' > $@

install: all $(BUILD)/ttdg.pc ## install under DESTDIR and PREFIX; an installed jobscripts/site.sh is kept
	install -D $(BUILD)/ttdg $(BINDIR)/ttdg
	install -D $(BUILD)/libttdg.so $(LIBDIR)/libttdg.so.$(VERSION)
	ln -sf libttdg.so.$(VERSION) $(LIBDIR)/$(SONAME)
	ln -sf $(SONAME) $(LIBDIR)/libttdg.so
	install -D -m 644 $(BUILD)/ttdg.pc $(LIBDIR)/pkgconfig/ttdg.pc
	install -D -m 644 include/ttdg.h $(INCLUDEDIR)/ttdg.h
	@for file in $(DATA); do install -D -m 644 $$file $(DATADIR)/$$file || exit; done
	test -e $(DATADIR)/jobscripts/site.sh || install -m 644 jobscripts/site.sh $(DATADIR)/jobscripts
	install tools/ttdg-tools $(DATADIR)/tools
	ln -sf ../share/ttdg/tools/ttdg-tools $(BINDIR)/ttdg-tools

ARCHIVE = ttdg-$(VERSION)
SHIPPED = Makefile README.md pyproject.toml src include inputs jobscripts tests tools docs \
          .ci .clang-format .clang-tidy .gitignore .mypy.ini .ruff.toml

dist: ## pack the sources as build/ttdg-VERSION.tar.gz
	@mkdir -p $(BUILD)
	tar --create --gzip --file $(BUILD)/$(ARCHIVE).tar.gz --transform 's,^,$(ARCHIVE)/,S' --sort name \
	  --owner 0 --group 0 --numeric-owner --exclude '.*_cache' --exclude __pycache__ --exclude '*~' $(SHIPPED)

# ---- Tests

SUPPORT = $(addsuffix .o,$(call programs,tests/support/*.c))
UNIT_TESTS = $(call programs,tests/unit/test_*.c)
SYSTEM_TESTS = $(call programs,tests/system/test_*.c)
SLOW_TESTS = $(call programs,tests/slow/test_*.c)
PYTHON_TESTS = $(wildcard tests/install/test_*.py tests/tools/test_*.py)
sanitized = $(patsubst $(BUILD)/%,$(BUILD)/sanitize/%,$1)
RUN_TESTS = PYTHON=$(PYTHON) tests/run.sh

# This test gives ttdg, but not the libraries, a clock of its own.
$(BUILD)/tests/unit/test_wall_limit: MOCKS = -Wl,--wrap=clock_gettime,--wrap=MPI_Wtime

$(BUILD)/tests/%: $(BUILD)/tests/%.o $(SUPPORT) $(KNOWN_LEAKS) $(BUILD)/libttdg.a
	$(call show,LINK) $(LINK) $(MOCKS) $^ $(CMOCKA) $(LIBS) -o $@

sanitized:
	@$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZERS)' $(call sanitized,$(BUILD)/ttdg $(UNIT_TESTS) $(SYSTEM_TESTS))

# These run with the slow tests, so that the quick ones and the linters take under ten minutes on two cores.
LONG_TESTS = $(addprefix $(BUILD)/tests/system/test_,accuracy backgrounds between_species dry_run error_control \
               failures inflows plain_runs solver_auto split) \
             $(addprefix tests/install/test_,install.py pip.py) \
             $(patsubst %,tests/tools/test_%.py,converge fault_decks meshes models plot reference_solver scaling \
               snapshots spectrum studies theory thermal_waves tutorial)

# The slow tests and the benchmarks are only built here, so that they cannot rot.
test: all $(UNIT_TESTS) $(SYSTEM_TESTS) $(SLOW_TESTS) $(BENCHMARKS) ## run the quick tests
	@PROCESSES="$${PROCESSES:-1 3}" $(RUN_TESTS) $(BUILD) \
	  $(filter-out $(LONG_TESTS),$(SYSTEM_TESTS) $(PYTHON_TESTS)) $(UNIT_TESTS)

sanitize: sanitized ## run the unit and system tests under the address and undefined-behaviour sanitizers
	@$(RUN_TESTS) $(BUILD)/sanitize $(call sanitized,$(SYSTEM_TESTS) $(UNIT_TESTS))

test-slow: all $(UNIT_TESTS) $(SYSTEM_TESTS) $(SLOW_TESTS) sanitized ## run the long checks, and a pass under the sanitizers
	@PROCESSES="$${PROCESSES:-2 7}" TIME_LIMIT=$${TIME_LIMIT:-1800} $(RUN_TESTS) $(BUILD) \
	  $(LONG_TESTS) $(call sanitized,$(UNIT_TESTS)) $(UNIT_TESTS)
	@TIME_LIMIT=$${TIME_LIMIT:-7200} $(RUN_TESTS) $(BUILD) $(SLOW_TESTS)

$(BUILD)/fuzz_deck: $(BUILD)/tests/fuzz/fuzz_deck.o $(BUILD)/tests/support/decks.o $(KNOWN_LEAKS) $(BUILD)/libttdg.a
	$(call show,LINK) $(LINK) -fsanitize=fuzzer $^ $(LIBS) -o $@

fuzz: ## fuzz the deck reader under the sanitizers, for FUZZ_SECONDS; installs clang
	-@tools/install-packages.sh tests/fuzz/packages.txt
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZERS) -fsanitize=fuzzer-no-link' $(BUILD)/fuzz/fuzz_deck
	@mkdir -p $(BUILD)/fuzz/corpus
	. tests/support/environment.sh && $(BUILD)/fuzz/fuzz_deck $(BUILD)/fuzz/corpus inputs \
	  -dict=tests/fuzz/deck.dict -max_total_time=$(or $(FUZZ_SECONDS),60) -timeout=5 -max_len=2500 \
	  -close_fd_mask=2 -artifact_prefix=$(BUILD)/fuzz/

test-slurm: all ## run the job scripts under a private one-node Slurm, which it installs; needs root or sudo
	@tools/install-packages.sh tests/slurm/packages.txt
	$$([ $$(id -u) = 0 ] || echo sudo) tests/slurm/with-slurm.sh env TTDG=$(call quote,$(abspath $(BUILD))/ttdg) \
	  timeout 900 $(PYTHON) -B -m pytest -v -p no:cacheprovider tests/slurm

# ---- Linters

FILES ?= $(shell find include src tests tools docs jobscripts .ci -type f -not -name '*.pyc' 2>/dev/null)
C_FILES = $(filter %.c %.h,$(FILES))
PYTHON_FILES = $(filter %.py tools/ttdg-tools,$(FILES))
SHELL_FILES = $(filter %.sh %.sbatch .ci/run,$(FILES))
given = $(if $1,$2 $1)

lint: lint/format lint/python lint/shell $(addprefix tidy/,$(filter %.c,$(FILES))) ## run the linters, on all code or on FILES

lint/format: FORCE
	$(call show,LINT) $(call given,$(C_FILES),clang-format --dry-run --Werror)

tidy/%: FORCE
	$(call show,LINT) clang-tidy --quiet $* -- $(LANGUAGE) -fopenmp-simd -fno-caret-diagnostics

lint/python: $(VENV)/ready FORCE
	$(call show,LINT) $(call given,$(PYTHON_FILES),$(VENV)/bin/ruff check --quiet)
	@$(call given,$(PYTHON_FILES),$(VENV)/bin/ruff format --quiet --diff)
	@$(call given,$(filter tools/%,$(PYTHON_FILES)),$(VENV)/bin/mypy)

lint/shell: FORCE
	$(call show,LINT) $(call given,$(SHELL_FILES),shellcheck --external-sources --source-path=SCRIPTDIR)

format: $(VENV)/ready ## format the C and Python code, all of it or FILES
	@$(call given,$(C_FILES),clang-format -i)
	@$(call given,$(PYTHON_FILES),$(VENV)/bin/ruff check --quiet --select I --fix)
	@$(call given,$(PYTHON_FILES),$(VENV)/bin/ruff format --quiet)

clean: ## remove what was built; runs stay
	$(RM) -r $(BUILD) .mypy_cache .ruff_cache

endif
