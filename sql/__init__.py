"""The warehouse's schema, its migrations and the query behind each published table."""
