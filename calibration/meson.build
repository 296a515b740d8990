library_sources += files(
  'history.c', 'store.c',
  'apply/band_window.c', 'apply/common_cut.c', 'apply/equalise.c', 'apply/inverse.c',
  'apply/low_extension.c', 'apply/stretch.c',
  'measure/exposure.c', 'measure/headphones.c', 'measure/level.c',
  'measure/loudspeaker.c', 'measure/reference.c', 'measure/reference_check.c',
  'measure/meter.c', 'measure/reference_head.c', 'measure/replugging.c',
  'measure/room.c', 'measure/room_advice.c', 'measure/room_decay.c', 'measure/room_surfaces.c',
)
