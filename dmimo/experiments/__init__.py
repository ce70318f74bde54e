"""Many solves: sweeps, the result store, statistics, the paper's figures and claims, and benchmarks."""
