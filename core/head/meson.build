library_sources += files(
  'cue_set.c', 'usual_head.c', 'usual_head_figures.c',
)
