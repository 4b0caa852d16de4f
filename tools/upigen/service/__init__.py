"""Private. The REST API and the request form, over a generated package and a library."""
