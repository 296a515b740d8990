cmocka = dependency('cmocka', include_type: 'system')

foreach source : run_command(list, 'test_*.c', '.', check: true).stdout().split()
  name = source.substring(2, -2).underscorify()
  test(name, executable(name, source, dependencies: [engine_dependency, cmocka]),
    protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 600)
endforeach

subdir('rig')
