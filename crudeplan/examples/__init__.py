"""The cases that ship with crudeplan."""
