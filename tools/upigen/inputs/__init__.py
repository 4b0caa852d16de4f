"""Private. Users' bytes as rows: encodings, JSON, CSV and xlsx."""
