"""Finite differences on the obstacle problem, for dividends, curves, events and two boundaries.

The strike is 1, and x is the logarithm of the spot, less any escrow. `values` is the way in.
`solver` takes up to eight problems back from expiry together, in stages. Each stage has a `grid` of
its own, through which `stepping` carries the time value, one problem to a SIMD lane; a `snapshot`
holds it in between. Equation numbers are those of docs/finite-differences.md.
"""
