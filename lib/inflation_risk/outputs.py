"""Names that the chapters' outputs and the build agree on."""

#: An environment variable. The build sets it to "svg", "pdf" or both, to get vector figures in place of PNG.
VECTOR_FORMAT = "INFLATION_RISK_FIGURES"
#: An environment variable. A build sets it to a new, empty folder, so that each ledger is recomputed once.
SHARED_WORK = "INFLATION_RISK_SHARED_WORK"
#: The type of output that holds a live widget, which is of no use without its kernel.
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
#: What MyST-NB puts before the type of an output that is meant for the prose, and not to be shown.
GLUE_PREFIX = "application/papermill.record/"
