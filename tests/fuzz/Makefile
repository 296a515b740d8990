# Builds each fuzz_*.c with the folders that parse input. Run it through tests/fuzz/run.
OUT := build-fuzz
LIBRARIES := portaudio-2.0 libserialport fftw3 openblas lapacke libmysofa netcdf sndfile soxr inih jansson liblo zlib
CLANG := $(shell command -v ccache) clang
FLAGS := -std=c11 -g -O1 -I. -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -DHRTFRIG_VERSION='"fuzz"' \
    -fsanitize=address,undefined -fno-sanitize-recover=all $(shell pkg-config --cflags $(LIBRARIES))
OBJECTS := $(patsubst %.c,$(OUT)/%.o,$(shell find core formats rig -name '*.c'))

all: $(patsubst tests/fuzz/%.c,$(OUT)/%,$(wildcard tests/fuzz/fuzz_*.c))

$(OUT)/%.o: %.c
	@mkdir -p $(@D)
	$(CLANG) $(FLAGS) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(OUT)/parsers.a: $(OBJECTS)
	rm -f $@
	ar qcs $@ $^

$(OUT)/fuzz_%: $(OUT)/tests/fuzz/fuzz_%.o $(OUT)/parsers.a
	$(CLANG) $(FLAGS) -fsanitize=fuzzer $^ -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES)) -lm -o $@

.SECONDARY:
-include $(OBJECTS:.o=.d) $(wildcard $(OUT)/tests/fuzz/*.d)
