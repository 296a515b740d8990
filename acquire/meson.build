library_sources += files(
  'closing.c', 'direct_sound.c', 'mirrored.c', 'reopen.c', 'review.c', 'takes.c',
  'chair/lead.c', 'chair/turns.c',
  'free_head/cue.c', 'free_head/gaps.c', 'free_head/guide.c', 'free_head/order.c', 'free_head/rounds.c',
  'import/drifts.c', 'import/compare.c', 'import/examine.c', 'import/locate.c',
  'import/every_sweep.c',
  'import/open.c', 'import/sweep_file.c', 'import/poses.c', 'import/file_takes.c', 'import/sources.c', 'import/store.c',
  'live/table_motion.c', 'live/overload.c', 'live/prepare.c', 'live/probe.c', 'live/recorder.c', 'live/relay_test.c',
  'live/repeat_check.c', 'live/repeats.c', 'live/resume.c', 'live/run.c', 'live/schedule.c', 'live/stopping.c',
  'live/stream_clock.c', 'live/levels.c', 'live/soft_start.c', 'live/survey.c', 'live/moving.c', 'live/lengthen.c',
  'plan/layout.c', 'plan/route_file.c', 'plan/timing.c',
  'plan/chair.c',
  'plan/continuous.c', 'plan/free_head.c', 'plan/reach.c', 'plan/rounds.c', 'plan/route.c', 'plan/spacing.c',
)
