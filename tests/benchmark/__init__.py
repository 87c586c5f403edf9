"""`make benchmark`: time the solver beside Dynare and dynare++, and print the tables of the speed page."""
