"""The layouts of the public benchmarks, a file for each."""
