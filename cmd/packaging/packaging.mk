# make install, make uninstall and make deb. The Makefile includes this.

PREFIX ?= /usr/local

# What <aqp/aqp.h> can reach. Without the drawers, a program that links it needs no GL.
PUBLIC_LIBRARY := $(BUILD)/lib/libaqp.a
$(PUBLIC_LIBRARY): $(call units,$(filter-out src/cli/% src/render/%,$(SOURCES)))
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) rcs $@ $^
all: $(PUBLIC_LIBRARY)

# Through the environment, where a folder's name needs no quoting.
.PHONY: install uninstall deb
install uninstall deb: export BUILD := $(BUILD)
install uninstall: export PREFIX := $(PREFIX)
install uninstall: export DESTDIR := $(DESTDIR)
install deb: export PUBLIC_LIBRARIES := $(filter-out -lepoxy,$(LIBRARIES))

install: all
	@cmd/packaging/install.sh install

uninstall:
	@cmd/packaging/install.sh uninstall

deb: all
	@.ci/packages check deb
	@cmd/packaging/deb.sh
