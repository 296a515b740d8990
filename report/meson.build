library_sources += files(
  'decay.c', 'dummy_head.c', 'excerpt.c', 'headphones.c', 'hearing.c', 'inspect.c', 'judgement.c', 'report.c', 'room_json.c',
  'overview.c', 'page_text.c', 'set_json.c', 'trials.c', 'verdict.c',
)

page_sources = files(
  'page/choice.js', 'page/cues.js', 'page/data.js', 'page/index.html', 'page/listen.js', 'page/main.js',
  'page/map.js', 'page/marks.js', 'page/planes.js', 'page/player.js', 'page/plot.js', 'page/responses.js',
  'page/decay.js', 'page/signal.js', 'page/sphere.js', 'page/style.css', 'page/tables.js', 'page/tsconfig.json',
  'page/hearing.js', 'page/types.d.ts', 'page/verdict.js', 'page/signs.js', 'page/sound-file.js', 'page/blind-test.js',
  'page/runs.js', 'page/scores.js', 'page/sorting.js', 'page/statistics.js', 'page/trials.js',
)

# Embeds the page's sources, and D3 from Debian's node-d3, in the program.
d3 = [get_option('d3'), get_option('d3_licence')]
foreach file : d3
  if not import('fs').is_file(file)
    error('The report needs ' + file + ': install node-d3, or give -Dd3=PATH and -Dd3_licence=PATH')
  endif
endforeach

page = custom_target('page.html', input: ['page/index.html', d3], output: 'page.html',
  depend_files: page_sources,
  command: [find_program('../tools/bundle-page'), '@INPUT@', '@OUTPUT@'])

library_sources += custom_target('page.c', input: page, output: 'page.c',
  command: [find_program('../tools/embed'), 'page_files', '@OUTPUT@', '@INPUT@'])

overview = custom_target('overview.html', input: ['overview/index.html', d3], output: 'overview.html',
  depend_files: page_sources + files('overview/main.js', 'overview/style.css', 'overview/unusual.js'),
  command: [find_program('../tools/bundle-page'), '@INPUT@', '@OUTPUT@'])

library_sources += custom_target('overview_page.c', input: overview, output: 'overview_page.c',
  command: [find_program('../tools/embed'), 'overview_files', '@OUTPUT@', '@INPUT@'])
