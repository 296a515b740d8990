cli_sources = files(
  'arguments.c', 'command.c', 'fields.c', 'host.c', 'main.c', 'output.c', 'terminal.c', 'usage.c',
  'commands/analyze.c', 'commands/calibrate.c', 'commands/check.c', 'commands/compare.c', 'commands/deconvolve.c',
  'commands/devices.c', 'commands/export.c', 'commands/grid.c', 'commands/help.c', 'commands/import.c',
  'commands/info.c', 'commands/init.c', 'commands/measure.c', 'commands/plan.c', 'commands/prior.c',
  'commands/process.c', 'commands/render.c', 'commands/report.c', 'commands/rotate.c', 'commands/select.c',
  'commands/publish.c', 'commands/sweep.c', 'commands/upsample.c',
  'commands/console.c',
  'reference/completion.c', 'reference/config_keys.c', 'reference/man.c',
  'wording/files.c', 'wording/live.c', 'wording/plan.c', 'wording/session.c',
)
