"""Tables, whether text, workbook or Parquet: where they start, and what their columns mean."""
