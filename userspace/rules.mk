# SPDX-License-Identifier: GPL-2.0
#
# How everything that runs in userspace is compiled.
#
# Any source can be built in any flavour F, as build/F/PATH.o. A part adds
# targets of its own in userspace/PART/build.mk, where it can also set:
#
#   FLAGS_dir/, FLAGS_dir/file.c  more compiler flags for a folder or a file
#   SHIM_SOURCES += pattern       compile against the shim's kernel headers
#   FLAVOURS += F                 with CFLAGS_F, and perhaps CC_F and LDFLAGS_F
#   pqbench-sources, pqbench-libs, and the same for pqctl

CFLAGS ?= -O2 -g
CCACHE ?= $(shell command -v ccache)
CCACHE := $(CCACHE)

FLAVOURS := opt asan tsan cov
CFLAGS_opt = $(CPPFLAGS) $(CFLAGS)
LDFLAGS_opt = $(LDFLAGS)
CFLAGS_asan := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined \
	-fno-sanitize-recover=all
CFLAGS_tsan := -O1 -g -fsanitize=thread
CFLAGS_cov := -O1 --coverage -fprofile-update=prefer-atomic

# Times measured natively should carry over to the kernel, so the optimised
# flavour compiles module/ as Kbuild does.
MODULE_CFLAGS_opt := -O2 -fno-strict-overflow -fno-delete-null-pointer-checks
ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
MODULE_CFLAGS_opt += -mno-sse -mno-mmx -mno-sse2 -mno-avx
endif

SHIM_SOURCES := module/% userspace/shim/% userspace/tests/native/%
FLAGS_userspace/lib/ := -fPIC

core-sources := module/observer.c \
	$(wildcard module/engine/*.c module/engine/*/*.c module/queue/*.c module/timer*/*.c)
shim-sources := $(wildcard userspace/shim/*.c)
lib-sources := $(wildcard userspace/lib/*.c)
text-sources := $(wildcard userspace/text/*.c)
pqctl-sources := $(wildcard userspace/pqctl/*.c) $(text-sources)
pqbench-sources := $(wildcard userspace/pqbench/*.c userspace/pqbench/*.cc module/bench/*.c) \
	$(text-sources)
pqbench-libs := -lm
examples := $(patsubst userspace/%.c,build/%,$(wildcard userspace/examples/*.c))
soname := libpqmod.so.1

warnings := -Wall -Wextra -Wno-unused-parameter -Wundef $(if $(WERROR),-Werror)
c-flags := -std=gnu11 -D_GNU_SOURCE= -Wmissing-prototypes -Wstrict-prototypes -Wno-sign-compare \
	-Wno-missing-field-initializers -Wno-type-limits -Wno-pointer-sign
shim-flags := -Iuserspace/shim/include -Imodule/include -DCONFIG_PQMOD_DEBUG -fno-strict-aliasing
program-flags := -Imodule/include/uapi -Iuserspace/lib

# $(call source-flags,SOURCE): what SOURCE needs in every flavour
source-flags = $(if $(filter %.cc,$1),-std=gnu++17,$(c-flags)) -pthread \
	$(if $(filter $(SHIM_SOURCES),$1),$(shim-flags),$(program-flags)) -Imodule -Iuserspace \
	$(FLAGS_$(dir $1)) $(FLAGS_$1)

# $(call objects,FLAVOUR,SOURCES)
objects = $(patsubst %,build/$1/%.o,$(basename $2))

# $(call core,FLAVOUR): the engines and the queue, on the shim
core = $(call objects,$1,$(shim-sources)) build/$1/libcore.a

# $(call step,LABEL) starts a recipe line. The guests run the products as other users too.
step = @umask 022; mkdir -p $(@D); $(if $(V),set -x;,printf '  %-5s %s\n' $1 $@;)

# Recipes: $(call compile,FLAVOUR,COMPILER) and $(call link,FLAVOUR[,LIBS[,COMPILER]])
# Another make may be reading the .d files, so each appears whole.
cc = $(or $(CC_$1),$(CC))
compile = $(call step,CC) $(CCACHE) $2 $(warnings) $(call source-flags,$<) $(CFLAGS_$1) \
	$(if $(filter module/%,$<),$(MODULE_CFLAGS_$1)) -fdebug-prefix-map='$(CURDIR)'=. \
	-MMD -MP -MF $@.deps -c -o $@ $< && mv $@.deps $(@:.o=.d)
link = $(call step,LD) $(or $3,$(call cc,$1)) $(CFLAGS_$1) $(LDFLAGS_$1) -pthread -o $@ \
	$(filter %.o,$^) $(filter %.a,$^) $2
archive = $(call step,AR) rm -f $@ && $(AR) qcs $@ $^

# $(call test-rule,FLAVOUR,KIND,FOLDER,LIBRARIES): FOLDER/NAME from userspace/tests/KIND/NAME.c
define test-rule
$3/%: build/$1/userspace/tests/$2/%.o \
		$(call objects,$1,$(wildcard userspace/tests/$2/common/*.c)) $4
	$$(call link,$1,-lm $$(LIBS_userspace/tests/$2/$$*.c))
endef

include $(wildcard userspace/tests.mk userspace/tests/*/build.mk userspace/*/build.mk)
makefiles := $(MAKEFILE_LIST)

# The optimised flavour's products are the ones to install: they go in build/.
products = build$(if $(filter-out opt,$1),/$1)

define flavour-rules
build/$1/%.o: %.c $(makefiles)
	$$(call compile,$1,$$(call cc,$1))
build/$1/%.o: %.cc $(makefiles)
	$$(call compile,$1,$$(CXX))
build/$1/libcore.a: $(call objects,$1,$(core-sources))
	$$(archive)
$(products)/lib/libpqmod.a: $(call objects,$1,$(lib-sources))
	$$(archive)
$(products)/bin/pqctl: $(call objects,$1,$(pqctl-sources)) $(products)/lib/libpqmod.a
	$$(call link,$1,$$(pqctl-libs))
$(products)/bin/pqbench: $(call objects,$1,$(pqbench-sources)) $(core) $(products)/lib/libpqmod.a
	$$(call link,$1,$$(pqbench-libs),$$(CXX))
$(call test-rule,$1,native,build/$1/tests/native,$(core))
$(call test-rule,$1,native/threads,build/$1/tests/threads,$(core))
$(call test-rule,$1,guest/device,build/$1/tests/device,$(products)/lib/libpqmod.a)
endef

$(foreach f,$(FLAVOURS),$(eval $(call flavour-rules,$f)))
$(eval $(call test-rule,asan,native,build/tests/native,$(call core,asan)))
$(eval $(call test-rule,tsan,native/threads,build/tests/threads,$(call core,tsan)))
$(eval $(call test-rule,opt,guest/device,build/tests/device,build/lib/libpqmod.a))

# If oneTBB was installed after the first build, the table of engines must learn of it.
$(call objects,opt,userspace/pqbench/backends/native.c): \
	$(call objects,opt,$(filter %/tbb.cc,$(pqbench-sources)))

build/lib/$(soname): $(call objects,opt,$(lib-sources)) userspace/lib/libpqmod.map
	$(call link,opt,-shared -Xlinker -soname=$(soname) -z defs \
		-Xlinker --version-script=userspace/lib/libpqmod.map)

build/lib/libpqmod.so: build/lib/$(soname)
	$(call step,LN) ln -sf $(soname) $@

build/examples/%: build/opt/userspace/examples/%.o build/lib/libpqmod.a
	$(call link,opt,$(LIBS_userspace/examples/$*.c))

.PHONY: tools examples

tools: ## only pqbench, pqctl and libpqmod; needs no kernel headers
tools: build/bin/pqbench build/bin/pqctl build/lib/libpqmod.a build/lib/libpqmod.so

examples: $(examples) ## the example programs, in build/examples

# For scripts/lint: the compiler flags of each of FILES, a line each.
.PHONY: print-flags
print-flags:
	$(foreach f,$(FILES),$(info $f $(warnings) $(call source-flags,$f)))@:

# Keep the objects that pattern rules make on the way to a test.
.PRECIOUS: $(foreach f,$(FLAVOURS),build/$f/%.o build/$f/tests/device/%) build/tests/device/%

-include $(shell find $(FLAVOURS:%=build/%) -name '*.d' 2>/dev/null)
