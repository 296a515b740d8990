library_sources += files(
  'driver_name.c', 'move.c', 'operator.c', 'rig.c', 'wait.c',
  'audio/alsa.c', 'audio/device.c', 'audio/duplex.c', 'audio/guard.c', 'audio/portaudio.c',
  'midi/message.c', 'midi/port.c',
  'network/addresses.c', 'network/certificate.c', 'network/sender.c', 'network/udp.c',
  'serial/bytes.c', 'serial/line.c', 'serial/pattern.c', 'serial/port.c',
  'simulation/acoustics.c', 'simulation/faults.c', 'simulation/simulation.c', 'simulation/playback.c',
  'simulation/diffuse.c', 'simulation/motion.c', 'simulation/noise.c', 'simulation/room.c',
  'simulation/sitter.c', 'simulation/stream.c', 'simulation/swivel.c',
  'simulation/subject.c', 'simulation/sway.c', 'simulation/two_way.c', 'simulation/warp.c',
  'switch/board.c', 'switch/kmtronic.c', 'switch/layout.c', 'switch/lcus.c', 'switch/manual.c',
  'switch/modbus.c', 'switch/numato.c', 'switch/relays.c', 'switch/switch.c', 'switch/template.c',
  'tracker/datagrams.c', 'tracker/mrheadtracker.c', 'tracker/opentrack.c', 'tracker/supperware.c',
  'tracker/mounting.c', 'tracker/phone.c', 'tracker/phone_poses.c',
  'tracker/osc.c', 'tracker/reading.c', 'tracker/serial.c', 'tracker/tracker.c',
  'turntable/et250.c', 'turntable/et250_link.c',
  'turntable/grbl.c', 'turntable/grbl_link.c', 'turntable/grbl_message.c', 'turntable/manual.c',
  'turntable/template.c', 'turntable/turntable.c',
)

library_sources += custom_target('phone_page.c', output: 'phone_page.c',
  input: ['tracker/phone_page/index.html', 'tracker/phone_page/phone.css', 'tracker/phone_page/phone.js'],
  command: [find_program('../tools/embed'), 'phone_page_files', '@OUTPUT@', '@INPUT@'])
