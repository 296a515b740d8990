# A thin front for Meson. Each target first installs the Debian packages that it lacks.
PYTHON ?= /usr/bin/python3

.PHONY: build demo test test-builds lint format bench deb clean

build:
	@tools/install-packages build
	@[ -f build/build.ninja ] || meson setup build
	meson compile -C build

demo: build
	@session=demo-session; n=1; while [ -e $$session ]; do n=$$((n + 1)); session=demo-session-$$n; done; \
	build/hrtfrig measure configs/demo.ini -o $$session --simulate && \
	printf '\nThe HRTF is %s/hrtf.sofa. Open %s/report.html to see and hear it.\n' $$session $$session

test-builds:
	@tools/install-packages build test
	@[ -f build/build.ninja ] || meson setup build
	@[ -f build-asan/build.ninja ] || meson setup build-asan -Db_sanitize=address,undefined -Doptimization=1 -Ddebug=true
	@for folder in build build-asan; do meson configure $$folder -Dtests=true -Dwerror=true && meson compile -C $$folder || exit 1; done

test: test-builds
	@$(PYTHON) tools/run_tests.py

lint: test-builds
	@$(PYTHON) tools/run_tests.py lint

format:
	clang-format -i $$(find . -name '*.[ch]' -not -path './build*')

bench: test-builds
	$(PYTHON) bench/run.py

deb:
	@tools/install-packages build package
	tools/make-deb

clean:
	rm -rf build build-asan
