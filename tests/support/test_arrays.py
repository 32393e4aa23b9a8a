import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import solve_triangular

from beam_utils.support.arrays import divide_by_lower, solve_lower, tail_quantiles, unbuffered


@pytest.mark.parametrize("draws", [1, 2, 21, 257, 999])
@pytest.mark.parametrize("tail", [0.005, 0.05, 0.25, 0.499])
def test_tail_quantiles_are_numpy_s(draws, tail):
    values = np.random.default_rng(draws).standard_normal((draws, 6))
    values[:, 0], values[:, 1] = 0, values[:, 1].round()  # ties
    kept = values.copy()
    assert_allclose(
        tail_quantiles(values, tail), np.quantile(kept, [tail, 1 - tail], 0), atol=1e-13
    )
    assert (values == kept).all()


def test_triangular_systems_are_solved_as_scipy_solves_them():
    rng = np.random.default_rng(0)
    triangles = np.tril(rng.standard_normal((3, 5, 5))) + 4 * np.eye(5)
    right = rng.standard_normal((3, 5, 2))
    expected = [solve_triangular(*pair, lower=True) for pair in zip(triangles, right, strict=True)]
    assert_allclose(solve_lower(triangles, right), expected)
    assert_allclose(solve_lower(triangles[0], right)[0], expected[0])
    assert_allclose(divide_by_lower(right.mT, triangles) @ triangles, right.mT)


def test_the_reader_s_buffer_size_is_put_back():
    before = np.getbufsize()
    with pytest.raises(ZeroDivisionError), unbuffered():
        assert np.getbufsize() != before
        raise ZeroDivisionError
    assert np.getbufsize() == before
