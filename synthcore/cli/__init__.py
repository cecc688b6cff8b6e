"""The `synthcore` command: parse, call, print."""
