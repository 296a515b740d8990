console_page = custom_target('console.html', input: ['page/index.html', d3], output: 'console.html',
  depend_files: page_sources + files(
    'page/activity.js', 'page/ears.js', 'page/globe.js', 'page/link.js', 'page/loudspeakers.js', 'page/main.js',
    'page/measure.js', 'page/plan.js', 'page/prepare.js', 'page/result.js', 'page/seat.js', 'page/settings.js',
    'page/setup.js', 'page/steps.js', 'page/style.css', 'page/words.js',
  ),
  command: [find_program('../tools/bundle-page'), '@INPUT@', '@OUTPUT@'])

console_sources = files('console.c', 'folder.c', 'order.c', 'runner.c', 'state.c')
console_sources += custom_target('console_page.c', input: console_page, output: 'console_page.c',
  command: [find_program('../tools/embed'), 'console_files', '@OUTPUT@', '@INPUT@'])
