library_sources += files(
  'attributes.c', 'error.c', 'host.c', 'hrir_set.c', 'memory.c', 'minimise.c', 'notice.c', 'number.c', 'parallel.c',
  'quality.c', 'quoting.c', 'random.c', 'remedy.c', 'sound.c', 'strings.c', 'system.c', 'long_sound.c', 'turn.c',
  'http.c',
  'room/box.c', 'room/diffuse.c',
  'signal/cues.c', 'signal/fft.c', 'signal/filter.c', 'signal/least_squares.c', 'signal/match.c',
  'signal/matrix.c', 'signal/matrix_single.c', 'signal/onset.c', 'signal/phase.c', 'signal/resample.c',
  'signal/smooth.c',
  'sphere/area.c', 'sphere/circle.c', 'sphere/direction.c', 'sphere/finder.c', 'sphere/grid.c',
  'sphere/harmonic_fit.c', 'sphere/harmonics.c', 'sphere/rigid_sphere.c',
  'sphere/rotation.c',
  'sphere/grids/design.c', 'sphere/grids/extremal.c', 'sphere/grids/gauss.c', 'sphere/grids/generator.c',
  'sphere/grids/lebedev.c', 'sphere/grids/ring.c', 'sphere/grids/sphere.c', 'sphere/grids/spiral.c',
)
subdir('head')
