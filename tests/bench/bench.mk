# The figures of aqp-benchmarks(7): make bench CORPUS=DIR [SECTIONS="bmt p3dw"]. The Makefile
# includes this.
BENCH_PROGRAMS := $(patsubst tests/bench/%.cpp,$(BUILD)/bench/%,$(wildcard tests/bench/*.cpp))

.PHONY: bench
bench:
	@[ -d "$(CORPUS)" ] || { echo "Name the folder of scans: make bench CORPUS=DIR" >&2; exit 2; }
	@.ci/packages install build draw bench
	@$(MAKE) tools $(BENCH_PROGRAMS)
	@BUILD=$(BUILD) tests/bench/run "$(CORPUS)" $(SECTIONS)

$(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(BUILD)/libaqp.a
	$(link)

$(BUILD)/bench/tunstall_speed $(BUILD)/bench/decode: private LIBRARIES += -lzstd
