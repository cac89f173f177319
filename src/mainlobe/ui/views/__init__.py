"""One module for each view, imported when the view is first opened.

Each has `render(store) -> Sheet`.
"""
