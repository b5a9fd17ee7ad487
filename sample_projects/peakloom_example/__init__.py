"""The generator of the simulated example study. `peakloom example FOLDER` runs it."""
