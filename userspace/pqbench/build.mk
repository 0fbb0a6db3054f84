# SPDX-License-Identifier: GPL-2.0

# The backends meet module/bench on its own terms, so they see the shim's headers.
SHIM_SOURCES += userspace/pqbench/backends/%
FLAGS_userspace/pqbench/backends/ += -Iuserspace/lib
pqbench-sources += $(wildcard $(addprefix userspace/pqbench/,backends/*.c backends/*.cc trace/*.c))
pqbench-libs += -lrt
FLAGS_userspace/pqbench/backends/stdpq.cc += -Wno-missing-field-initializers
