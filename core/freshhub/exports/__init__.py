"""Take an answer to a meeting: a workbook, a map layer, a report, or the model for another solver."""
