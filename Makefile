# make          build the tools into build/bin, and the manual into build/man
# make demo     install what is missing, then take a real scan to a thumbnail
# make test     install what is missing, then run the unit and shell tests
# make lint     check format, style, layers and shaders
# make format   rewrite the sources in the project's format
# make benches  build what tests/bench/figures.sh needs

BUILD ?= build
CXXFLAGS ?= -O3
WERROR ?= -Werror
# All cores, unless -j says otherwise. A sub-make shares its parent's.
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif

# Fused multiply-adds would make the output depend on the processor. NDEBUG is for the libraries'
# assertions; ours stay on.
LANGUAGE := -std=c++20 -ffp-contract=off -fno-math-errno -DNDEBUG -Isrc -I$(BUILD)/generated \
            -isystem /usr/include/eigen3
WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow $(WERROR)
COMPILE = $(CXX) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CXXFLAGS) -MMD -MP
# Every tool is offered every library, and keeps those that it uses.
LIBRARIES := -Wl,--as-needed -lfmt -ltbb -lz -lpng -ljpeg -lsquish -lembree3 -lepoxy \
             -lmeshoptimizer -ldraco -pthread

SOURCES := $(sort $(shell find src -name '*.cpp'))
COMMANDS := $(sort $(wildcard cmd/*.cpp))
TESTS := $(sort $(shell find tests -name '*.cpp' -not -path 'tests/bench/*' -not -path 'tests/lint/*'))
BENCHES := $(sort $(wildcard tests/bench/*.cpp))
SHADERS := $(sort $(wildcard shaders/*))
TOOLS := $(COMMANDS:cmd/%.cpp=$(BUILD)/bin/%)
PAGES := $(foreach page,$(notdir $(basename $(wildcard man/*.md))), \
           $(BUILD)/man/man$(subst .,,$(suffix $(page)))/$(page))
objects = $(1:%.cpp=$(BUILD)/obj/%.o)

.PHONY: all tools pages benches demo test run-tests lint format clean check-packages
.DELETE_ON_ERROR:
.SECONDARY:

all: tools pages
tools: $(TOOLS)
pages: $(PAGES)
benches: tools $(BENCHES:tests/bench/%.cpp=$(BUILD)/bench/%)

check-packages:
	@.ci/packages check build

$(BUILD)/obj/%.o: %.cpp | check-packages
	@mkdir -p $(@D)
	@echo "compile $<"
	@$(COMPILE) -c $< -o $@

$(BUILD)/libaqp.a: $(call objects,$(SOURCES))
	@rm -f $@
	@$(AR) rcs $@ $^

define link
@mkdir -p $(@D)
@echo "link    $@"
@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(LIBRARIES) -o $@
endef

$(BUILD)/bin/%: $(BUILD)/obj/cmd/%.o $(BUILD)/libaqp.a
	$(link)

$(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(BUILD)/libaqp.a
	$(link)

$(BUILD)/bench/tunstall_speed $(BUILD)/bench/decode: private LIBRARIES += -lzstd

$(BUILD)/write-shaders: $(call objects,tests/lint/write_shaders.cpp src/render/shader_source.cpp)
	$(link)

# Each shader becomes a string literal: #include "shaders/NAME.inc".
EMBEDDED := $(SHADERS:%=$(BUILD)/generated/%.inc)
$(BUILD)/generated/%.inc: %
	@mkdir -p $(@D)
	@{ printf 'R"glsl('; cat $<; printf ')glsl"\n'; } > $@
$(call objects,$(filter src/render/%,$(SOURCES))): | $(EMBEDDED)

.SECONDEXPANSION:
$(PAGES): man/$$(@F).md | check-packages
	@mkdir -p $(@D)
	@lowdown -s -Tman --out-no-smarty --parse-no-super --parse-no-strike \
	  -M title=$(basename $(@F)) -M source=aqp \
	  -M section=$(subst .,,$(suffix $(@F))) -M volume="aqp manual" -o $@ $<

# Tests. Their own code is compiled without optimisation, on a precompiled Catch2.
TEST_HEADER := $(BUILD)/obj/tests/support/catch.h
$(BUILD)/obj/tests/%: private LANGUAGE += -Itests
$(call objects,$(TESTS)) $(TEST_HEADER).gch: private CXXFLAGS += -O0
$(BUILD)/obj/tests/support/patch_models.o: private CXXFLAGS += -O2
$(call objects,$(filter %_test.cpp,$(TESTS))): private LANGUAGE += -iquote $(BUILD)/obj/tests
$(call objects,$(filter %_test.cpp,$(TESTS))): $(TEST_HEADER).gch
$(TEST_HEADER).gch: tests/support/catch.h | check-packages
	@mkdir -p $(@D)
	@$(COMPILE) -x c++-header -c $< -o $@

$(BUILD)/unit-tests: $(call objects,$(TESTS)) $(BUILD)/libaqp.a
	$(link)

# One folder's tests alone: make build/unit/mesh && build/unit/mesh
$(BUILD)/unit/%: $$(call objects,$$(wildcard tests/$$*/*.cpp tests/support/*.cpp)) $(BUILD)/libaqp.a
	$(link)

test:
	@.ci/packages install build draw test
	@$(MAKE) --no-print-directory run-tests

run-tests: all $(BUILD)/unit-tests
	@BUILD=$(BUILD) tests/run

demo:
	@.ci/packages install build draw
	@$(MAKE) --no-print-directory all
	@PATH="$(abspath $(BUILD))/bin:$$PATH" examples/demo.sh $(BUILD)/demo

lint: $(EMBEDDED)
	@.ci/packages install build draw test lint
	@$(MAKE) --no-print-directory tools $(BUILD)/write-shaders
	@BUILD=$(BUILD) .ci/lint $(LANGUAGE) -Itests

format:
	@find src cmd tests -name '*.cpp' -o -name '*.h' | xargs clang-format-16 -i

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(call objects,$(SOURCES) $(COMMANDS) $(TESTS) $(BENCHES)))
