"""SymPy in and out, tree to tree. Only this package loads SymPy."""
