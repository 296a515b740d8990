library_sources += files(
  'colour.c', 'contradiction.c', 'cue_set.c', 'geometry.c', 'layout.c', 'likeness.c', 'seating.c', 'usual_head.c',
  'usual_head_figures.c', 'wiring.c',
)
