"""The tables and figures of Chinomona et al., "A Tensor-Train Discontinuous Galerkin Method for the
Vlasov-Maxwell System". A module for each part of its results lists the runs, and reports on those that exist.

The paper's (x2, v1, v2) are our (y, vx, vy).
"""
