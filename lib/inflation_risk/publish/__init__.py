"""Turn the chapters into things to hand out: refreshed notebooks, the site, a PDF."""
