"""Try It: a listening task in the window, and the plot of its answers or of result files."""
