# A thin front for Meson. Each target first installs the Debian packages that it lacks.
PYTHON ?= /usr/bin/python3

.PHONY: build demo test test-full test-packages lint format bench deb clean

build:
	@tools/install-packages build
	@[ -f build/build.ninja ] || meson setup build
	meson compile -C build

demo: build
	@session=demo-session; n=1; while [ -e $$session ]; do n=$$((n + 1)); session=demo-session-$$n; done; \
	build/hrtfrig measure configs/demo.ini -o $$session --simulate && \
	printf '\nThe HRTF is %s/hrtf.sofa. Open %s/report.html to see and hear it.\n' $$session $$session

test: test-packages
	@$(PYTHON) tools/run_tests.py

test-full: test-packages
	@tools/install-packages renderers browsers
	@$(PYTHON) tools/run_tests.py full

# test-builds, and test-FOLDER for each folder in tests/.
test-%: test-packages
	@$(PYTHON) tools/run_tests.py $*

lint: test-packages
	@$(PYTHON) tools/run_tests.py lint

test-packages:
	@tools/install-packages build test

format:
	clang-format -i $$(find . -name '*.[ch]' -not -path './build*')

bench: test-builds
	$(PYTHON) bench/run.py

deb:
	@tools/install-packages build package
	tools/make-deb

clean:
	rm -rf build build-asan
