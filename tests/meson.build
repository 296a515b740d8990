cmocka = dependency('cmocka', include_type: 'system')

unit_tests = [
  'impulse/test_sweep.c',
  'core/test_remedy.c', 'core/test_signal.c',
  'core/signal/test_cues.c', 'core/signal/test_resample.c',
  'core/sphere/test_geometry.c', 'core/sphere/test_harmonics.c',
  'formats/test_journal.c', 'formats/test_loudspeakers.c', 'formats/test_microphone.c',
  'formats/test_file_set.c', 'formats/test_wav.c',
  'formats/sofa/test_writing.c',
  'formats/text/test_csv.c', 'formats/text/test_ini.c', 'formats/text/test_quantity.c',
  'jobs/test_host.c',
  'process/gp/test_field.c', 'process/level/test_ceiling.c',
  'report/test_verdict.c',
  'rig/test_audio.c', 'rig/test_midi.c', 'rig/test_pattern.c', 'rig/test_two_clocks.c', 'rig/test_simulation.c',
  'rig/test_mounting.c', 'rig/test_sender.c',
]

foreach source : unit_tests
  name = source.substring(0, -2).underscorify()
  test(name, executable(name, source, dependencies: [engine_dependency, cmocka]),
    protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 600)
endforeach

subdir('rig')
