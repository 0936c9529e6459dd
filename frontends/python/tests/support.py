"""Models that several test files use."""

import surebox as sb


def parabola_and_circle():
    model = sb.Model()
    x, y = model.variable("x", -2, 2), model.variable("y", -2, 2)
    model.require(y == x**2, x**2 + y**2 == 1)
    return model


def ring():
    return sb.Model.parse("variables x; y; constraints x^2 + y^2 in [1, 4]; end")


def waves(size):
    """Regular roots, whose number grows as about the seventh power of the size."""
    model = sb.Model()
    a, b, c, d = (model.variable(name, -size, size) for name in "abcd")
    model.require(
        sb.sin(a * b) + sb.cos(c + d) == "1.9",
        sb.sin(b * c) + sb.cos(d - a) == "1.8",
        sb.sin(c * d) + sb.cos(a + b) == "1.7",
        sb.sin(d * a) + sb.cos(b - c) == "1.6",
    )
    return model


def covers(result, roots):
    """Whether each box of `roots` meets a box of `result`."""
    boxes = result.to_numpy()
    return all(
        ((boxes[:, :, 0] <= root[:, 1]) & (root[:, 0] <= boxes[:, :, 1])).all(axis=1).any()
        for root in roots.to_numpy()
    )
