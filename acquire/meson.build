library_sources += files(
  'anchor.c', 'deconvolve.c', 'extract.c', 'foreign.c', 'latency.c', 'noise.c', 'observe.c', 'overload.c',
  'prepare.c', 'probe.c', 'quality.c', 'reach.c', 'recorder.c', 'relay_test.c', 'repeats.c', 'resume.c',
  'route.c', 'run.c', 'schedule.c', 'sweep.c', 'sweep_survey.c', 'timing.c',
)
