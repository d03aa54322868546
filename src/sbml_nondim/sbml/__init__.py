"""SBML in and out. Only this package touches libSBML, or XML."""
