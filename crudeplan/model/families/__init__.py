"""The families of the model."""
