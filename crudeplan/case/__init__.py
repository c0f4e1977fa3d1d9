"""A case: its declared tables, their validation, and scenarios laid over them."""
