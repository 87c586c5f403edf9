"""Perturbation to third order: from equations as text to moments and paths. Knows no paper."""
