"""Plots as plain data, the plot of each result, and SVG. Nothing here knows the page."""
