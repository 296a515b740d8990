# Embeds the page's sources, and D3 from Debian's node-d3, in the program.
d3 = [get_option('d3'), get_option('d3_licence')]
foreach file : d3
  if not import('fs').is_file(file)
    error('The report needs ' + file + ': install node-d3, or give -Dd3=PATH and -Dd3_licence=PATH')
  endif
endforeach

page = custom_target('page.html', input: ['page/index.html', d3], output: 'page.html',
  depend_files: run_command(list, '*.*', 'page', check: true).stdout().split(),
  command: [find_program('../tools/bundle-page'), '@INPUT@', '@OUTPUT@'])

library_sources += custom_target('page.c', input: page, output: 'page.c',
  command: [find_program('../tools/embed'), 'page_files', '@OUTPUT@', '@INPUT@'])
