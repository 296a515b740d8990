library_sources += files(
  'colour.c', 'contradiction.c', 'cue_set.c', 'geometry.c', 'likeness.c', 'mistakes.c', 'neighbourhood.c', 'rig_layout.c', 'seating.c', 'usual_head.c',
  'usual_head_figures.c', 'wiring.c',
  'delays.c', 'interaural.c',
)
