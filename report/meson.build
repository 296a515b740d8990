# Embeds the page's sources, and D3 from Debian's node-d3, in the program.
d3 = get_option('d3')
if not import('fs').is_file(d3)
  error('The report needs D3 version 5 at ' + d3 + ': install node-d3, or give -Dd3=PATH/d3.min.js')
endif

page = custom_target('page.html', input: ['page/index.html', d3], output: 'page.html',
  depend_files: run_command(list, '*.*', 'page', check: true).stdout().split(),
  command: [find_program('../tools/bundle-page'), '@INPUT@', '@OUTPUT@'])

library_sources += custom_target('page.c', input: page, output: 'page.c',
  command: [find_program('../tools/embed'), 'page_files', '@OUTPUT@', '@INPUT@'])
