# SPDX-License-Identifier: GPL-2.0

# The native tests of the readers link them, in whichever flavour.
text-tests := text text-values
$(text-tests:%=build/tests/native/%): $(call objects,asan,$(text-sources))
$(foreach f,$(FLAVOURS),$(eval $(text-tests:%=build/$f/tests/native/%): $(call objects,$f,$(text-sources))))
