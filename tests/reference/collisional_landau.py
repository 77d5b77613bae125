"""Writes collisional_landau.csv: the linear theory of Landau damping with collisions, in one velocity.

With f = M(v) (1 + exp(i k x) sum of a_n He_n(v) / sqrt(n!)), the Hermite coefficients obey

    da_n/dt = -i k (sqrt(n) a_(n-1) + sqrt(n + 1) a_(n+1)) - [n = 1] i a_0 / k - [n > 2] nu_n a_n

where nu_n is n nu for Dougherty's operator, and nu for BGK's.
"""

import numpy as np
import scipy.linalg

K, AMPLITUDE, MODES, EVERY, ROWS = 0.5, 1e-4, 200, 0.5, 41


def field_mode(operator: str, nu: float) -> list[float]:
    n = np.arange(MODES)
    rate = -1j * K * (np.diag(np.sqrt(n[1:]), 1) + np.diag(np.sqrt(n[1:]), -1))
    rate[1, 0] -= 1j / K
    rate -= np.diag(nu * (n > 2) * (n if operator == "dougherty" else 1))
    step, a = scipy.linalg.expm(EVERY * rate), AMPLITUDE / 2 * (n == 0)
    history = []
    for _ in range(ROWS):
        history.append(abs(a[0]) / K)
        a = step @ a
    return history


if __name__ == "__main__":
    cases = [("dougherty", 0.1), ("dougherty", 1), ("bgk", 0.5)]
    print("time," + ",".join(f"{operator}_{nu}" for operator, nu in cases))
    for row, values in enumerate(zip(*(field_mode(*case) for case in cases), strict=True)):
        print(f"{row * EVERY:g}," + ",".join(f"{value:.7g}" for value in values))
