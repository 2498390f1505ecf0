# make          build the tools into build/bin, and the manual into build/man
# make demo     install what is missing, then take a real scan to a thumbnail
# make test     install what is missing, then run the unit and shell tests
# make install  put them, and the library, under PREFIX (/usr/local); also DESTDIR, make uninstall
# make deb      pack the same as a Debian package, in build
# make web      compile the viewer for browsers into build/web
# make test-web try that in Chromium
# make sanitize run the unit tests under ASan and UBSan
# make fuzz     fuzz each reader for FUZZ_SECONDS (120), or only those in FUZZ="bmt ply"
# make lint     check format, style, layers and shaders
# make format   rewrite the sources in the project's format
# make bench    measure the tools beside their peers, on the scans in CORPUS=DIR

BUILD ?= build
CXXFLAGS ?= -O3
WERROR ?= -Werror
# All cores, unless -j says otherwise. A sub-make shares its parent's.
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif
MAKEFLAGS += --no-builtin-rules --no-print-directory

# Fused multiply-adds would make the output depend on the processor. NDEBUG is for the libraries'
# assertions; ours stay on.
LANGUAGE := -std=c++20 -ffp-contract=off -fno-math-errno -DNDEBUG -Isrc -I$(BUILD)/generated \
            -isystem /usr/include/eigen3
WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow $(WERROR)
COMPILE = $(CXX) $(LANGUAGE) $(WARNINGS) -ffunction-sections -fdata-sections $(CPPFLAGS) \
          $(CXXFLAGS) -MMD -MP
# Every tool is offered every library, and keeps those that its live code uses. It takes lld to tell.
LINK = $(CXX) $(CXXFLAGS) -fuse-ld=lld -Wl,--gc-sections,--as-needed $(LDFLAGS)
LIBRARIES := -lfmt -ltbb -lz -lpng -ljpeg -lsquish -lembree3 -lepoxy -lmeshoptimizer -ldraco -pthread

SOURCES := $(sort $(shell find src -name '*.cpp'))
COMMANDS := $(sort $(wildcard cmd/*.cpp))
TESTS := $(sort $(wildcard tests/*/*_test.cpp))
SHADERS := $(sort $(wildcard shaders/*))
TOOLS := $(COMMANDS:cmd/%.cpp=$(BUILD)/bin/%)
PAGES := $(foreach page,$(notdir $(basename $(wildcard man/*.md))), \
           $(BUILD)/man/man$(subst .,,$(suffix $(page)))/$(page))
objects = $(1:%.cpp=$(BUILD)/obj/%.o)

# Most of the compiler's time goes to the standard headers, so a folder is compiled as one file, a
# bundle. `make APART=src/io` compiles that folder file by file, for working on it; APART=% does all.
folder = $(patsubst %/,%,$(dir $1))
units = $(sort $(foreach file,$1,$(if $(filter $(APART),$(call folder,$(file))), \
          $(call objects,$(file)),$(BUILD)/obj/$(call folder,$(file)).bundle.o)))

.PHONY: all tools pages demo test run-tests lint format clean check-packages
.DELETE_ON_ERROR:
.SECONDARY:

all: tools pages
tools: $(TOOLS)
pages: $(PAGES)

check-packages:
	@.ci/packages check build

$(BUILD)/obj/%.o: %.cpp | check-packages
	@mkdir -p $(@D)
	@echo "compile $<"
	@$(COMPILE) -c $< -o $@

# It changes only if the list of files does.
$(BUILD)/obj/%.bundle.cpp: %/.
	@mkdir -p $(@D)
	@printf '#include "%s"\n' $(sort $(wildcard $*/*.cpp)) > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BUILD)/obj/%.bundle.o: $(BUILD)/obj/%.bundle.cpp | check-packages
	@echo "compile $*"
	@$(COMPILE) -I. -Wno-subobject-linkage -c $< -o $@

$(BUILD)/libaqp.a: $(call units,$(SOURCES))
	@rm -f $@
	@$(AR) rcs $@ $^

define link
@mkdir -p $(@D)
@echo "link    $@"
@$(LINK) $^ $(LIBRARIES) -o $@
endef

$(BUILD)/bin/%: $(BUILD)/obj/cmd/%.o $(BUILD)/libaqp.a
	$(link)

$(BUILD)/write-shaders: $(call objects,tests/lint/write_shaders.cpp) $(BUILD)/libaqp.a
	$(link)

# Each shader becomes a string literal: #include "shaders/NAME.inc".
EMBEDDED := $(SHADERS:%=$(BUILD)/generated/%.inc)
$(BUILD)/generated/%.inc: %
	@mkdir -p $(@D)
	@{ printf 'R"glsl('; cat $<; printf ')glsl"\n'; } > $@
$(call units,$(filter src/render/%,$(SOURCES))): | $(EMBEDDED)

.SECONDEXPANSION:
$(PAGES): man/$$(@F).md | check-packages
	@mkdir -p $(@D)
	@lowdown -s -Tman --out-no-smarty --parse-no-super --parse-no-strike \
	  -M title=$(basename $(@F)) -M source=aqp \
	  -M section=$(subst .,,$(suffix $(@F))) -M volume="aqp manual" -o $@ $<

# Tests. Their own code is compiled without optimisation, on a precompiled Catch2.
TEST_HEADER := $(BUILD)/obj/tests/precompiled.h
SUPPORT := $(call objects,$(wildcard tests/support/*.cpp))
$(BUILD)/obj/tests/%: private LANGUAGE += -Itests
$(call units,$(TESTS)) $(SUPPORT) $(TEST_HEADER).gch: private CXXFLAGS += -O0
$(BUILD)/obj/tests/support/patch_models.o: private CXXFLAGS += -O2
$(call units,$(TESTS)): private LANGUAGE += -include $(TEST_HEADER)
$(call units,$(TESTS)): $(TEST_HEADER).gch
$(TEST_HEADER).gch: tests/support/catch.h | check-packages
	@mkdir -p $(@D)
	@echo '#include "support/catch.h"' > $(TEST_HEADER)
	@$(COMPILE) -x c++-header -c $(TEST_HEADER) -o $@

$(BUILD)/unit-tests: $(call units,$(TESTS)) $(SUPPORT) $(BUILD)/libaqp.a
	$(link)

# One folder's tests alone: make build/unit/mesh && build/unit/mesh
$(BUILD)/unit/%: $$(call units,$$(wildcard tests/$$*/*.cpp)) $(SUPPORT) $(BUILD)/libaqp.a
	$(link)

test:
	@.ci/packages install build draw test deb
	@$(MAKE) run-tests

$(call objects,tests/servers/faulty_server.cpp): private CXXFLAGS += -O0
$(BUILD)/faulty-server: $(call objects,tests/servers/faulty_server.cpp)
	$(link)

run-tests: all $(BUILD)/unit-tests $(BUILD)/faulty-server
	@BUILD=$(BUILD) tests/run

demo:
	@.ci/packages install build draw
	@$(MAKE) all
	@PATH="$(abspath $(BUILD))/bin:$$PATH" examples/demo.sh $(BUILD)/demo

lint: $(EMBEDDED)
	@.ci/packages install build draw test lint
	@$(MAKE) tools $(BUILD)/write-shaders
	@BUILD=$(BUILD) .ci/lint $(LANGUAGE) -Itests

format:
	@find src cmd tests examples -name '*.cpp' -o -name '*.h' | xargs clang-format-16 -i

clean:
	rm -rf $(BUILD)

include cmd/packaging/packaging.mk
include examples/web/web.mk
include tests/bench/bench.mk
include tests/fuzz/fuzz.mk

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
