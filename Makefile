-include config.mk

BUILD ?= build
ARCH ?= -march=native
CFLAGS ?= -O3 -g
PACKAGES = PETSc hdf5-openmpi scalapack-openmpi lapacke openblas muparser ompi-c
INCLUDES = -Iinclude -Isrc $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(PACKAGES)))
LIBS = $(shell pkg-config --libs $(PACKAGES)) -lm
COMPILE = $(CC) -std=gnu11 -Wall -Wextra -Wshadow $(ARCH) $(CFLAGS) $(INCLUDES) -MMD -MP

OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c))
SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))

all: $(BUILD)/libttdg.a $(if $(wildcard src/main.c),$(BUILD)/ttdg)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(BUILD)/libttdg.a: $(OBJECTS)
	$(RM) $@ && $(AR) rcs $@ $^

$(BUILD)/ttdg: $(BUILD)/src/main.o $(BUILD)/libttdg.a
	$(CC) $(CFLAGS) $^ $(LIBS) -o $@

$(BUILD)/tests/%: $(BUILD)/tests/%.o $(SUPPORT) $(BUILD)/libttdg.a
	$(CC) $(CFLAGS) $^ -lcmocka $(LIBS) -o $@

.SECONDARY:
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
