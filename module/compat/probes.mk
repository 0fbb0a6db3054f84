# SPDX-License-Identifier: GPL-2.0
#
# Included at the end of Kbuild. Compiles each probe of probes.c against the
# target kernel, and lists those that pass in have.h for compat.h to read.

have := $(obj)/module/compat/have.h
probe = $(CC) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS) \
	-include $(srctree)/include/linux/compiler_types.h -DMODULE -DKBUILD_MODNAME='"probe"' \
	-Wno-error -Werror=implicit-function-declaration -Werror=incompatible-pointer-types \
	-fsyntax-only $<

# The first run selects no probe: broken flags must not pass for an old kernel.
quiet_cmd_probes = PROBE   $@
      cmd_probes = mkdir -p $(@D); $(probe);					\
	for name in $$(sed -n 's/^.ifdef PROBE_//p' $<); do			\
		if $(probe) -DPROBE_$$name 2>/dev/null; then			\
			echo "$(pound)define PQ_HAVE_$$name 1";			\
		fi;								\
	done >$@

$(have): $(here)/module/compat/probes.c $(objtree)/include/generated/utsrelease.h FORCE
	$(call if_changed,probes)

targets += module/compat/have.h
ccflags-y += -I$(obj)/module/compat

$(addprefix $(obj)/,$(foreach m,$(obj-y:.o=) $(obj-m:.o=),$(or $($(m)-y),$(m).o))): $(have)
