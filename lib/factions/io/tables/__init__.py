"""What all readers of tables share: formats, encodings, fields, numbers and dates."""
