"""Steady states in closed form: `steady_states` splits them into blocks, and `elimination` solves each.

It works on `polynomials`, takes a last power to `roots`, and leaves long linear blocks to `straight_line`.
"""
