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

libraries = [cc.find_library('m'), dependency('threads')]
foreach name : ['portaudio-2.0', 'libserialport', 'fftw3', 'openblas', 'lapacke', 'libmysofa', 'netcdf', 'hdf5',
                'sndfile', 'soxr', 'inih', 'jansson', 'libebur128', 'nlopt', 'liblo', 'zlib']
  libraries += dependency(name, include_type: 'system')
endforeach

list = find_program('tools/list-files')
library_sources = files(run_command(list, '*.c', 'core', 'formats', 'rig', 'acquire', 'calibration',
  'process', 'export', 'report', check: true).stdout().split())
subdir('report')

root = include_directories('.')
engine = static_library('hrtfrig', library_sources, include_directories: root, dependencies: libraries)
engine_dependency = declare_dependency(link_whole: engine, include_directories: root, dependencies: libraries)

fs = import('fs')
cli_sources = files(run_command(list, '*.c', 'cli', check: true).stdout().split())
if fs.exists('cli/meson.build')
  subdir('cli')
endif
hrtfrig = executable('hrtfrig', cli_sources, dependencies: engine_dependency, install: true)
if fs.exists('packaging/meson.build')
  subdir('packaging')
endif

if get_option('tests')
  subdir('tests')
  if fs.exists('bench/meson.build')
    subdir('bench')
  endif
endif
