"""The guide: an essay in Markdown, made into a page with live figures and their still pictures."""
