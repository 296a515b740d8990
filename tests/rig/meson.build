# Stand-ins for the hardware.
