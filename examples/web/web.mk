# The viewer for browsers: `make web` leaves static files in build/web. The Makefile includes this.

# The decoders, the scheduler and the drawers. Each unit is compiled as one file, which is faster,
# and the linker drops what the viewer does not reach.
WEB_UNITS := viewer base aqp bmt p3dw catp apo view render
web_viewer := examples/web/engine/*
web_base := $(addprefix src/,base/bytes base/cpu base/error base/report base/source \
  base/range_reader container/head container/reader entropy/rans geometry/small_mesh_decoder \
  entropy/range_coder entropy/tunstall_d* image/dxt_decode image/shrink mesh/* \
  io/download io/wire geometry/morton geometry/point_index)
web_aqp := $(addprefix src/aqp/,*decoder directory patch_* pyramid tessellate tile_set png/decoder \
  wavelet/*decoder wavelet/context wavelet/lifting wavelet/quantizer)
web_bmt := $(addprefix src/bmt/,index codec/*decoder codec/streams codec/tangents)
web_p3dw := $(addprefix src/p3dw/,attributes base_mesh decoder format read swell)
web_catp := $(addprefix src/catp/,decode front hierarchy node_decoder tetrahedron wavelet)
web_apo := $(addprefix src/apo/,cells correction decoder octree refiner root)
web_view := $(addprefix src/view/,camera *_cut patch_extents scheduler)
web_render := $(filter-out %/context %/live_stream %/render,$(basename $(wildcard src/render/*.cpp)))

WEB_WORK := $(BUILD)/obj/web
WEB_PAGES := $(wildcard examples/web/*.js examples/web/*.html)
# Debian's emscripten does not find its own Node modules.
EMXX := NODE_PATH=/usr/share/nodejs em++ -Oz -flto -fwasm-exceptions
# The definitions keep fmt from bringing in locales, and types that we never print.
WEB_LANGUAGE := -std=c++20 -ffp-contract=off -DNDEBUG -DFMT_HEADER_ONLY \
  -DFMT_STATIC_THOUSANDS_SEPARATOR=44 -DFMT_USE_LONG_DOUBLE=0 -DFMT_USE_INT128=0 \
  -Isrc -I. -I$(BUILD)/generated \
  -isystem $(WEB_WORK)/include -include examples/web/engine/library_gaps.h

.PHONY: web test-web lint-web check-web-packages
web: $(BUILD)/web/aqp.js $(WEB_PAGES:examples/web/%=$(BUILD)/web/%)

check-web-packages:
	@.ci/packages check build web

# The system's other headers are not for WebAssembly.
$(WEB_WORK)/include: | check-web-packages
	@mkdir -p $@
	@ln -sf $(addprefix /usr/include/,fmt glm nanoflann.hpp stb) $@

$(WEB_UNITS:%=$(WEB_WORK)/%.o): $(WEB_WORK)/%.o: examples/web/web.mk | $(WEB_WORK)/include $(EMBEDDED)
	@echo "compile $* for the web"
	@printf '#include "%s"\n' $(sort $(wildcard $(web_$*:=.cpp))) > $(@:.o=.cpp)
	@$(EMXX) $(WEB_LANGUAGE) -Wall -Wextra $(WERROR) -MMD -MP -c $(@:.o=.cpp) -o $@

$(BUILD)/web/aqp.js: $(WEB_UNITS:%=$(WEB_WORK)/%.o)
	@mkdir -p $(@D)
	@echo "link    $@"
	@$(EMXX) $^ --no-entry -o $@ -sMODULARIZE -sEXPORT_ES6 -sENVIRONMENT=worker -sFILESYSTEM=0 \
	  -sALLOW_MEMORY_GROWTH -sDYNAMIC_EXECUTION=0 -sEXPORTED_RUNTIME_METHODS=ccall \
	  -sMIN_WEBGL_VERSION=2 -sMAX_WEBGL_VERSION=2

$(WEB_PAGES:examples/web/%=$(BUILD)/web/%): $(BUILD)/web/%: examples/web/%
	@mkdir -p $(@D)
	@cp $< $@

node_modules: package-lock.json
	@.ci/packages install browser
	@npm ci --loglevel=error --no-audit --no-fund && touch $@

test-web:
	@.ci/packages install build draw test web browser
	@$(MAKE) tools web node_modules
	@BUILD=$(abspath $(BUILD)) PATH="$(abspath $(BUILD))/bin:$$PATH" node --test tests/web/viewer_test.js

lint-web: node_modules $(WEB_WORK)/viewer.o
	@.ci/packages install lint
	@echo "lint: the viewer"
	@clang-tidy-16 --quiet --config-file=.clang-tidy --header-filter=examples/ \
	  --checks=-bugprone-suspicious-include $(WEB_WORK)/viewer.cpp -- \
	  $$($(EMXX) --cflags) $(WEB_LANGUAGE) -w
	@npx eslint --max-warnings 0 --config .ci/eslint.config.js examples/web tests/web .ci
	@npx tsc -p examples/web/tsconfig.json && npx tsc -p examples/web/tsconfig.worker.json
