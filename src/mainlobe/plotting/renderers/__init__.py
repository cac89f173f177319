"""Turn a `Plot` into SVG, a Matplotlib figure or a Bokeh figure."""
