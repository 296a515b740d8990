library_sources += files(
  'exposure.c', 'framing.c', 'headphone_filter.c', 'headphones.c', 'hrirs.c', 'inverse.c', 'level.c',
  'loudspeaker.c', 'low_extension.c', 'oddities.c', 'provenance.c', 'reference.c', 'store.c',
)
