"""From a model to numbers: the design point, off-design points, sweeps and derivatives."""
