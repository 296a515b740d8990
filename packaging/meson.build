# What is installed beside the program. It writes its own man page and completion, so it must run here.
data = get_option('datadir')

if meson.can_run_host_binaries()
  foreach page : [['man', 'hrtfrig.1', get_option('mandir') / 'man1'],
                  ['bash', 'hrtfrig', data / 'bash-completion/completions'],
                  ['zsh', '_hrtfrig', data / 'zsh/site-functions']]
    custom_target(page[0], output: page[1], command: [hrtfrig, 'help', '--format', page[0]], capture: true,
      install: true, install_dir: page[2])
  endforeach
endif

manual = data / 'doc/hrtfrig'
install_subdir('../docs', install_dir: manual)
install_subdir('../configs', install_dir: manual)
install_data('../README.md', '../CHANGELOG.md', '../CONTRIBUTING.md', install_dir: manual)
