# Builds XLISP.COM and XLISP12.COM with Debian 12's sdcc (4.2.0).
#
#   make          rebuild the two committed programs
#   make check    rebuild them aside, and fail if they differ from the committed ones
#   make lint     run cppcheck and clang-format over the C
#   make stress   build two that collect at every allocation, in target/guest-stress

BUILD ?= ../target/guest
STRESS ?= 0
EFFORT ?= 10000
PROGRAMS := XLISP.COM XLISP12.COM

CFLAGS := -mz80 --std-c11 --Werror --opt-code-size --max-allocs-per-node $(EFFORT)
# The addresses that layout.h leaves room for. The first file linked orders the other areas.
AREAS := -b _FIRST_PAGE=0x100 -b _STARTUP=0x300 -b _CODE=0x1180
HEADERS := $(wildcard */*.h) asm/macros.inc Makefile
ASSEMBLY := asm/start.S $(filter-out asm/start.S,$(sort $(wildcard asm/*.S)))

all: $(PROGRAMS)

$(PROGRAMS): %: $(BUILD)/%
	cp $< $@

# $(1): the dialect's folder. $(2): the program. $(3): whether it is 1.2.
define dialect
FLAGS_$(1) := -Icommon -I$(1) -DXLISP12=$(3) -DGC_STRESS=$(STRESS)
SOURCES_$(1) := $(ASSEMBLY) $(sort $(wildcard common/*.c $(1)/*.c))
OBJECTS_$(1) := $$(patsubst %,$(BUILD)/$(1)/%.rel,$$(basename $$(SOURCES_$(1))))

$(BUILD)/$(1)/%.rel: %.c $(HEADERS)
	@mkdir -p $$(@D)
	sdcc $(CFLAGS) $$(FLAGS_$(1)) $$(if $$(filter startup names,$$(*F)),$(IN_STARTUP)) -c $$< -o $$@

$(BUILD)/$(1)/%.rel: %.S $(HEADERS)
	@mkdir -p $$(@D)
	sdcpp -P $$(FLAGS_$(1)) $$< $$(@:.rel=.s)
	sdasz80 -g -l -o $$@ $$(@:.rel=.s)

# The linker only warns when areas overlap, so the map is checked for it.
$(BUILD)/$(2): $$(OBJECTS_$(1))
	sdldz80 -n -m -u -w -i $(AREAS) $(BUILD)/$(1)/xlisp.ihx $$^
	@awk '$$$$2 == "l__STARTUP" { exit $$$$1 > "00000E80" }' $(BUILD)/$(1)/xlisp.map
	makebin -p -s 65536 $(BUILD)/$(1)/xlisp.ihx | tail -c +257 > $$@
	truncate -s %128 $$@
endef

IN_STARTUP := --codeseg STARTUP --constseg STARTUP
$(eval $(call dialect,1.1,XLISP.COM,0))
$(eval $(call dialect,1.2,XLISP12.COM,1))

aside: $(addprefix $(BUILD)/,$(PROGRAMS))

stress:
	$(MAKE) aside STRESS=1 EFFORT=500 BUILD=$(BUILD)-stress

check: $(addprefix check-,$(PROGRAMS))

# In a rare function sdcc's choice of registers depends on the layout of its own heap, which even
# the length of a path changes. So a build that differs is repeated with another layout.
check-%:
	for cached in 7 0 1 20 1000; do \
		GLIBC_TUNABLES=glibc.malloc.tcache_count=$$cached \
			$(MAKE) --always-make $(BUILD)/$* || exit 1; \
		if cmp $(BUILD)/$* $*; then exit 0; fi; \
	done; exit 1

CPPCHECK := cppcheck --quiet --error-exitcode=1 --std=c11 --platform=avr8 --inline-suppr \
	--enable=warning,style,performance,portability '-D_Noreturn=__attribute__((noreturn))'

lint:
	$(CPPCHECK) $(FLAGS_1.1) common 1.1
	$(CPPCHECK) $(FLAGS_1.2) common 1.2
	clang-format --dry-run --Werror */*.c */*.h

.PHONY: all aside stress check lint
.DELETE_ON_ERROR:
