library_sources += files(
  'deconvolve.c', 'echogram.c', 'measurement.c', 'recording.c', 'reflections.c', 'sequence.c',
  'sweep.c', 'turning.c',
  'window.c',
  'clock/drift.c', 'clock/latency.c', 'clock/search.c', 'clock/slip.c',
  'external/bursts.c', 'external/channel.c', 'external/sweep_file.c', 'external/responses.c',
  'external/found_sweeps.c', 'external/wrapped.c', 'external/wrong_rate.c', 'external/wrong_sweep.c',
  'place/chair_path.c', 'place/chair_reach.c', 'place/chair_turn.c',
  'place/common_delay.c', 'place/free_head.c', 'place/log_time.c', 'place/logged_head.c', 'place/round.c',
  'place/pose_fit.c', 'place/solve.c',
  'quality/checks.c', 'quality/context.c', 'quality/damage.c', 'quality/noise.c', 'quality/observe.c',
  'quality/repeats.c',
)
