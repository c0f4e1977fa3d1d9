"""HiGHS and PuLP's other solvers, behind one interface."""
