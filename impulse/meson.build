library_sources += files(
  'deconvolve.c', 'echogram.c', 'measurement.c', 'recording.c', 'reflections.c', 'sweep.c', 'turning.c',
  'window.c',
  'clock/common_delay.c', 'clock/drift.c', 'clock/latency.c', 'clock/search.c', 'clock/slip.c',
  'external/bursts.c', 'external/channel.c', 'external/sweep_file.c', 'external/responses.c',
  'external/found_sweeps.c', 'external/wrong_sweep.c',
  'free_head/distance.c', 'free_head/log_time.c', 'free_head/round.c', 'free_head/solve.c',
  'quality/checks.c', 'quality/context.c', 'quality/damage.c', 'quality/noise.c', 'quality/observe.c',
  'quality/repeats.c',
)
