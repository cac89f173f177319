"""Plots as plain data, the plot of each result, and SVG. Nothing here depends on the page."""
