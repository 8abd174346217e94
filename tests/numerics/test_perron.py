import numpy as np

from popvar.numerics.perron import perron


def test_random_matrices_agree_with_eig():
    matrices = np.random.default_rng(1).random((30, 5, 5)) - 3 * np.eye(5)
    matrices[10:14] = matrices[9]
    for matrix, root, vector in zip(matrices, *perron(matrices), strict=True):
        values, vectors = np.linalg.eig(matrix)
        expected = vectors[:, values.real.argmax()].real
        np.testing.assert_allclose(root, values.real.max(), rtol=1e-12)
        np.testing.assert_allclose(vector, expected / expected.sum(), rtol=1e-10)


def test_a_tail_far_below_rounding_is_accurate():
    chain = np.diag([1.0, 0, 0, 0, 0]) + np.diag(np.full(4, 1e-12), -1)
    _, (vector,) = perron(chain[None])
    np.testing.assert_allclose(vector, 1e-12 ** np.arange(5), rtol=1e-9)
