# The library under ASan and UBSan, for `make sanitize` and `make fuzz`. The Makefile includes this.

CLANG ?= clang++-16
SANITIZED := $(BUILD)/obj/sanitized
# The checks that are left out take long to compile, and ASan finds what they would.
SANITIZERS := -fsanitize=address,undefined -fno-sanitize=null,object-size,vptr,function \
              -fno-sanitize-recover=all
# Only libFuzzer reads the counters. They cost the tests little, and save building twice.
SANITIZE = $(CLANG) $(LANGUAGE) -I. -Itests -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS \
           $(SANITIZERS) -fsanitize-coverage=inline-8bit-counters,pc-table \
           -ffunction-sections -fdata-sections -MMD -MP
LINK_SANITIZED = $(CLANG) $(SANITIZERS) -fuse-ld=lld -Wl,--gc-sections,--as-needed

sanitized = $(patsubst $(BUILD)/obj/%,$(SANITIZED)/%,$1)
# Folders that see no bytes from a file, and would double the time. For all: make sanitize UNCHECKED=
UNCHECKED ?= api cli param reconstruct render %/build
CHECKED := $(call sanitized,$(filter-out $(UNCHECKED:%=$(BUILD)/obj/src/%.bundle.o), \
             $(call units,$(SOURCES))))
FUZZED := $(CHECKED) \
          $(call sanitized,$(call objects,src/cli/baseline.cpp src/cli/curve_csv.cpp \
            $(filter-out $(TESTS),$(wildcard tests/fuzz/*.cpp tests/fuzz/driver/*.cpp)) \
            tests/support/meshes.cpp))

.PHONY: sanitize fuzz check-clang

check-clang:
	@.ci/packages install build sanitize

$(SANITIZED)/%.bundle.o: $(BUILD)/obj/%.bundle.cpp | check-clang $(EMBEDDED)
	@mkdir -p $(@D)
	@echo "compile $* with sanitizers"
	@$(SANITIZE) -c $< -o $@

$(SANITIZED)/%.o: %.cpp | check-clang
	@mkdir -p $(@D)
	@echo "compile $< with sanitizers"
	@$(SANITIZE) -c $< -o $@

# The rest, and the tests' own code, is as `make test` built it. It comes last,
# so that of two copies of an inline function the linker keeps the one with checks.
$(BUILD)/sanitized-tests: $(CHECKED) $(call units,$(TESTS)) $(SUPPORT) $(BUILD)/libaqp.a
	@echo "link    $@"
	@$(LINK_SANITIZED) $^ $(LIBRARIES) -o $@

$(BUILD)/fuzzer: $(FUZZED)
	@echo "link    $@"
	@$(LINK_SANITIZED) -fsanitize=fuzzer -Wl,--wrap=open $^ $(LIBRARIES) -o $@

sanitize: $(BUILD)/sanitized-tests
	@.ci/packages install draw
	@BUILD=$(BUILD) tests/fuzz/sanitize

fuzz: $(BUILD)/fuzzer
	@BUILD=$(BUILD) tests/fuzz/run $(FUZZ)
