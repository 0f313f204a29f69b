"""First-arrival tomography on a grid of nodes, after Bayrakci et al. (2013).

Points are arrays whose first axis holds (depth, y, x) in metres, the order of the model's axes.
"""
