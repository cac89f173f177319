"""Where the explorer runs: a Pyodide worker, a notebook or `panel serve`."""
