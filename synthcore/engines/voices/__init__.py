"""One module a voice. Each has `component(sketch)`, and the `PULSE` whose flow modulates a noise."""
