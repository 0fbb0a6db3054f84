# SPDX-License-Identifier: GPL-2.0

# The native test of the reader links it, in whichever flavour.
build/tests/native/text: $(call objects,asan,$(text-sources))
$(foreach f,$(FLAVOURS),$(eval build/$f/tests/native/text: $(call objects,$f,$(text-sources))))
