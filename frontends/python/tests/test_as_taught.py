"""Twenty problems, written as the tutorials of SciPy and SymPy teach. Only the solver's call
differs, and those libraries give the answers to compare with."""

import math

import numpy as np
import pytest
import sympy
from scipy import optimize, special

import surebox as sb


def finds(result, point, count=None):
    assert result.complete and set(result.kinds) == {"unique"}
    assert count is None or len(result) == count
    return np.isclose(result.points, point, atol=1e-6).all(axis=1).any()


def agrees(result, theirs):
    assert result.complete and result.objective.lo <= theirs.fun + 1e-6
    return result.fun == pytest.approx(theirs.fun, rel=2e-3, abs=1e-6)


def test_a_transcendental_equation():
    def func(x):
        return x + 2 * np.cos(x)

    assert finds(sb.roots(func, (-10, 10)), optimize.root(func, 0.3).x, 1)


def test_a_system_that_returns_a_list():
    def func(x):
        return [x[0] * np.cos(x[1]) - 4, x[1] * x[0] - x[1] - 5]

    assert finds(sb.roots(func, [(0, 10), (0, 10)]), optimize.fsolve(func, [1, 1]))


def test_a_model_that_unpacks_its_state_and_takes_args():
    def predators(z, a, b, c, d):
        x, y = z
        return np.array([a * x - b * x * y, -c * y + d * x * y])

    args = (1.5, 1.0, 3.0, 1.0)
    result = sb.roots(predators, [(-1, 10), (-1, 10)], args=args)
    assert finds(result, optimize.fsolve(predators, [2, 2], args=args), 2)


def test_a_boundary_value_problem_by_slices():
    n = 8
    h = 1 / (n + 1)

    def residual(u):
        d2 = np.zeros_like(u)
        d2[1:-1] = u[2:] - 2 * u[1:-1] + u[:-2]
        d2[0] = u[1] - 2 * u[0]
        d2[-1] = u[-2] - 2 * u[-1]
        return d2 / h**2 + np.exp(u)

    assert finds(sb.roots(residual, [(0, 6)] * n), optimize.root(residual, np.zeros(n)).x, 2)


def test_zeros_of_a_bessel_function():
    result = sb.roots(lambda x: special.jv(2, x), (1, 15))
    assert np.allclose(result.points.ravel(), special.jn_zeros(2, 4))


def test_a_pipe_friction_factor():
    def colebrook(f, reynolds, roughness):
        return 1 / np.sqrt(f) + 2 * np.log10(roughness / 3.7 + 2.51 / (reynolds * np.sqrt(f)))

    theirs = optimize.brentq(colebrook, 0.005, 0.1, args=(1e5, 1e-4))
    assert finds(sb.roots(colebrook, (0.005, 0.1), args=(1e5, 1e-4)), [theirs], 1)


def test_a_function_from_the_math_module():
    def kepler(anomaly):
        return anomaly - 0.3 * math.sin(anomaly) - 1.2

    with pytest.raises(TypeError, match=r"(?s)0\.3 \* math\.sin\(anomaly\).*np\.sin"):
        sb.roots(kepler, (0, 7))


def test_the_rosenbrock_function_by_slices():
    def rosen(x):
        return sum(100.0 * (x[1:] - x[:-1] ** 2.0) ** 2.0 + (1 - x[:-1]) ** 2.0)

    theirs = optimize.minimize(rosen, [1.3, 0.7, 0.8, 1.9])
    assert agrees(sb.minimize(rosen, [(-2, 2)] * 4), theirs)


def test_the_rosenbrock_function_that_scipy_has():
    theirs = optimize.minimize(optimize.rosen, [1.3, 0.7, 0.8])
    assert agrees(sb.minimize(optimize.rosen, [(-2, 2)] * 3), theirs)


def test_constraint_objects():
    def cost(x):
        return (x[0] - 2) ** 2 + 3 * (x[1] - x[0] ** 2) ** 2

    bounds = optimize.Bounds([0, -0.5], [1.0, 2.0])
    constraints = [
        optimize.LinearConstraint([[1, 3], [2, 1]], [-np.inf, 1], [2, 1]),
        optimize.NonlinearConstraint(lambda x: [x[0] ** 2 + x[1], x[0] ** 2 - x[1]], -np.inf, 1),
    ]
    theirs = optimize.minimize(cost, [0.5, 0], bounds=bounds, constraints=constraints)
    assert agrees(sb.minimize(cost, bounds, constraints=constraints), theirs)


def test_constraint_dictionaries():
    def fun(x):
        return (x[0] - 1) ** 2 + (x[1] - 3) ** 2

    cons = (
        {"type": "ineq", "fun": lambda x: x[0] - 2 * x[1] + 2},
        {"type": "ineq", "fun": lambda x: np.array([-x[0] - 2 * x[1] + 6, -x[0] + 2 * x[1] + 2])},
    )
    bounds = ((0, None), (0, None))
    theirs = optimize.minimize(fun, (2, 0), bounds=bounds, constraints=cons)
    assert agrees(sb.minimize(fun, bounds, constraints=cons), theirs)


def test_the_eggholder_function():
    def eggholder(x):
        return -(x[1] + 47) * np.sin(np.sqrt(abs(x[0] / 2 + (x[1] + 47)))) - x[0] * np.sin(
            np.sqrt(abs(x[0] - (x[1] + 47)))
        )

    bounds = [(-512, 512), (-512, 512)]
    theirs = optimize.minimize(eggholder, [510, 404], bounds=bounds)
    assert agrees(sb.minimize(eggholder, bounds), theirs)


def test_the_ackley_function_with_means():
    def ackley(x):
        x = np.asarray(x)
        spread = -20 * np.exp(-0.2 * np.sqrt(np.mean(x**2)))
        return spread - np.exp(np.mean(np.cos(2 * np.pi * x))) + 20 + np.e

    result = sb.minimize(ackley, [(-4, 5)] * 2)
    assert result.complete and np.allclose(result.x, 0, atol=1e-5)


def test_a_portfolio_with_matrices():
    covariance = np.array([[0.10, 0.02, 0.04], [0.02, 0.08, 0.01], [0.04, 0.01, 0.12]])

    def risk(w):
        return np.sqrt(w.T @ covariance @ w)

    budget = {"type": "eq", "fun": lambda w: np.sum(w) - 1}
    theirs = optimize.minimize(risk, np.ones(3) / 3, bounds=[(0, 1)] * 3, constraints=budget)
    assert agrees(sb.minimize(risk, [(0, 1)] * 3, constraints=budget), theirs)


def test_a_position_from_distances():
    beacons = np.array([[0.0, 0.0], [4.0, 0.0], [1.0, 3.0]])
    ranges = np.array([2.3, 2.2, 2.1])

    def misfit(p):
        return ((np.linalg.norm(beacons - p, axis=1) - ranges) ** 2).sum()

    assert agrees(sb.minimize(misfit, [(-5, 5)] * 2), optimize.minimize(misfit, [2, 1]))


def test_a_decay_fitted_to_noisy_data():
    def func(x, a, b):
        return a * np.exp(-b * x)

    xdata = np.linspace(0, 4, 12)
    ydata = func(xdata, 2.5, 1.3) + 0.1 * np.random.default_rng(1).normal(size=xdata.size)
    popt, _ = optimize.curve_fit(func, xdata, ydata, bounds=(0, [3.0, 2.0]))
    assert np.allclose(sb.fit(func, xdata, ydata, bounds=(0, [3.0, 2.0])).x, popt, rtol=0.02)


def test_a_system_that_fills_an_array_of_zeros():
    def equations(x):
        f = np.zeros(2)
        f[0] = x[0] ** 2 + x[1] ** 2 - 4
        f[1] = np.exp(x[0]) + x[1] - 1
        return f

    with pytest.raises(TypeError, match=r"(?s)f\[0\] = x\[0\].*zeros_like"):
        sb.roots(equations, [(-3, 3)] * 2)


def test_sympy_equations():
    x, y = sympy.symbols("x y")
    system = [sympy.Eq(x**2 + y**2, 5), sympy.Eq(x * y, 2)]
    result = sb.roots(system, {x: (-5, 5), y: (-5, 5)})
    theirs = sympy.solve(system, [x, y])
    assert all(finds(result, np.array(root, dtype=float), 4) for root in theirs)


def test_the_critical_points_of_a_sympy_expression():
    x = sympy.Symbol("x", positive=True)
    slope = sympy.diff(sympy.sin(x) * sympy.exp(-x / 3), x)
    result = sb.roots(slope, {x: (-10, 2 * sympy.pi)})
    assert finds(result, [float(sympy.nsolve(slope, x, 1))], 2)


def test_a_sympy_matrix_and_its_lambdified_form():
    x, y = sympy.symbols("x y", real=True)
    field = sympy.Matrix([sympy.cos(x) - y, x - sympy.sqrt(2) * y**2])
    theirs = np.array(sympy.nsolve(field, (x, y), (1, 1)), dtype=float).ravel()
    assert finds(sb.roots(field, {x: (-3, 3), y: (-3, 3)}), theirs, 1)
    assert finds(sb.roots(sympy.lambdify((x, y), field), [(-3, 3)] * 2), theirs, 1)
