"""The mathematics. Nothing here knows of SBML, files or terminals."""
