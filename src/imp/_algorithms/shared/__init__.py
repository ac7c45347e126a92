"""Steps that several algorithms have in common."""
