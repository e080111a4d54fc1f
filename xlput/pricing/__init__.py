"""From options to results. `valuation` is the way in: it checks them and chooses each one's engine.

`inspection` and `implied` are built on it. Nothing here knows of cells, files or hosts.
"""
