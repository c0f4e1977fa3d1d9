"""From a planner's files to typed frames: bytes, grid of text, header, typed cells."""
