"""Any back end, sampled into the splines that the kernel reads."""
