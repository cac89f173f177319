"""Numbers in text, from oscilloscopes, loggers and spreadsheets."""
