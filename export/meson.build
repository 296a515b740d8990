library_sources += files(
  'delays.c', 'directions.c', 'equalizer_apo.c', 'export.c', 'headphones.c', 'layout.c', 'mpv.c', 'next_step.c',
  'pipewire.c', 'regrid.c', 'render.c', 'renderer.c', 'rings.c', 'room.c', 'sink.c', 'suitability.c', 'surround.c',
  'wav_folder.c',
)
