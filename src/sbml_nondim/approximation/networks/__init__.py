"""The smaller reaction network: what becomes of the species and reactions once the changes are made."""
