"""Cell values: each turns text, as people type it, into a typed value."""
