"""Checking a written file against its original.

`pair` loads both, and `verdict` says whether the file holds: by `comparison` if it is exact, or by `approximation`.
"""
