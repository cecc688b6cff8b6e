"""Reading the result files of the experiments that a set was exported with."""
