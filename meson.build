project('hrtfrig', 'c',
  version: '1.0.0',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_XOPEN_SOURCE=700', '-D_DEFAULT_SOURCE', '-DHRTFRIG_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wshadow', '-Wvla', '-Wstrict-prototypes', '-Wmissing-prototypes',
    '-Wno-missing-field-initializers', '-Wno-format-truncation', '-fno-math-errno'),
  language: 'c')

if get_option('b_sanitize') != 'none'
  # A finding ends the program, and its report names the line.
  add_project_arguments('-fno-sanitize-recover=all', '-g1',
    '-fdebug-prefix-map=@0@=build-asan'.format(meson.project_build_root()), language: 'c')
endif
if get_option('fuzz')
  uninstrumented = '../tests/uninstrumented.txt'  # from the build folder, like the paths in it
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fsanitize-ignorelist=' + uninstrumented,
    '-fsanitize-coverage-ignorelist=' + uninstrumented, language: 'c')
endif

libraries = [cc.find_library('m'), cc.find_library('csv'), dependency('threads')]
foreach name : ['glib-2.0', 'portaudio-2.0', 'libserialport', 'fftw3', 'openblas', 'lapacke', 'libmysofa', 'netcdf', 'hdf5',
                'sndfile', 'libmpg123', 'soxr', 'inih', 'jansson', 'libebur128', 'nlopt', 'liblo', 'libmicrohttpd',
                'gnutls', 'libqrencode', 'zlib']
  libraries += dependency(name, include_type: 'system')
endforeach

alsa = dependency('alsa', include_type: 'system', required: host_machine.system() == 'linux')
libraries += alsa
add_project_arguments(alsa.found() ? '-DHAVE_ALSA' : [], language: 'c')

library_sources = []
foreach folder : ['core', 'formats', 'impulse', 'rig', 'acquire', 'calibration', 'process', 'export', 'report', 'jobs']
  subdir(folder)
endforeach

root = include_directories('.')
engine = static_library('hrtfrig', library_sources, include_directories: root, dependencies: libraries)
engine_dependency = declare_dependency(link_with: engine, include_directories: root, dependencies: libraries)

subdir('console')
subdir('cli')
hrtfrig = executable('hrtfrig', cli_sources, console_sources, dependencies: engine_dependency, install: true)
subdir('packaging')

if get_option('tests')
  subdir('tests')
  subdir('bench')
  subdir('tools')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
