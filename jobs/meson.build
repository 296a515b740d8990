library_sources += files(
  'deconvolve.c', 'devices.c', 'duration.c', 'host.c', 'hrtf_options.c', 'import.c', 'init.c', 'measure.c',
  'output_guard.c', 'output_name.c', 'parking.c', 'process.c', 'request.c', 'result_json.c', 'sweep.c', 'watch.c',
  'tracker_ritual.c',
  'batch/batch.c', 'batch/names.c', 'batch/workers.c',
  'calibrate/calibrate.c', 'calibrate/headphones.c', 'calibrate/level.c', 'calibrate/reference.c',
  'chain/chain.c', 'chain/choices.c', 'chain/doubts.c', 'chain/finish.c', 'chain/fit_request.c', 'chain/import.c',
  'chain/measured.c', 'chain/free_head.c', 'chain/outcome.c', 'chain/place.c', 'chain/provenance.c', 'chain/replace.c', 'chain/room_takes.c', 'chain/headphones.c', 'chain/setup.c',
  'chain/timed_plan.c',
  'chain/findings.c', 'chain/import_reference.c', 'chain/geometry.c', 'chain/summary.c', 'chain/target.c', 'chain/windows.c',
  'chain/chair.c',
  'configure.c', 'ears_json.c', 'listening.c', 'overview.c', 'seat/head_place.c', 'seat/seat.c',
  'check/check.c', 'check/meter.c', 'check/walk.c',
  'files/analyze.c', 'files/compare.c', 'files/export.c', 'files/grid.c', 'files/info.c', 'files/plan.c',
  'files/prior.c', 'files/render.c', 'files/report.c', 'files/rotate.c', 'files/select.c', 'files/upsample.c',
  'chain/raw.c', 'drift.c', 'subject_name.c',
  'publish/anonymous.c', 'publish/folder.c', 'publish/lists.c', 'publish/publish.c', 'publish/subject.c',
)

# Embeds the example rigs, which `init` writes out.
examples = files(
  '../configs/demo.csv', '../configs/demo.ini', '../configs/multichannel-arc.csv',
  '../configs/multichannel-arc.ini', '../configs/relay-arc.csv', '../configs/relay-arc.ini',
  '../configs/sphere.csv', '../configs/sphere.ini', '../configs/swivel-chair.csv',
  '../configs/swivel-chair.ini', '../configs/office.csv', '../configs/office.ini',
  '../configs/one-loudspeaker.csv', '../configs/one-loudspeaker.ini',
  '../configs/free-head.csv', '../configs/free-head.ini',
)

library_sources += custom_target('examples.c', input: examples + files('../tools/embed'), output: 'examples.c',
  command: [find_program('../tools/embed'), 'example_files', '@OUTPUT@', examples])

library_sources += custom_target('readme.c', input: 'publish/readme-end.md', output: 'readme.c',
  command: [find_program('../tools/embed'), 'readme_files', '@OUTPUT@', '@INPUT@'])
