"""What follows from the poles: sweeps, cross sections, and PADE_II's runs."""
