"""Runs a folder of models through vopt, SCIP and IBEX. `scripts/bench-models` starts it."""
