# Embeds the example rigs, which `init` writes out.
examples = files(run_command(list, '*.*', '../configs', check: true).stdout().split())

cli_sources += custom_target('examples.c', input: examples + files('../tools/embed'), output: 'examples.c',
  command: [find_program('../tools/embed'), 'example_files', '@OUTPUT@', examples])
