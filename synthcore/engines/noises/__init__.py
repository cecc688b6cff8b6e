"""One module a noise. Each has `component(sketch)`, which is None if the sketch has no such noise."""
