"""The benchmark behind `tools/bench`. To add a suite, see `benchmark.suites`."""
