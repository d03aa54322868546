"""Other scales and other groups, once the symmetries have fixed how many groups there are.

`stated` prepares the user's formulas, `factors` solves for scales, `unstated` chooses those that nobody stated,
`regrouping` exchanges the groups, `shape` rewrites formulas in the new terms, and `reshape` takes these steps in order.
"""
