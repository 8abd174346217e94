import numpy as np
from scipy import stats

from popvar.numerics.simd import random
from popvar.numerics.simd.jit import helper


@helper
def draws(key, count):
    uniforms, exponentials = np.empty(count), np.empty(count)
    for i in range(count):
        uniforms[i], exponentials[i] = random.uniform(key, i), random.exponential(key, i)
    return uniforms, exponentials


def test_the_stream_is_splitmix64():
    # The generator's widely quoted first outputs from state 0.
    expected = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    assert [random.random_bits(np.uint64(0), n) for n in range(3)] == expected


def test_draws_have_their_laws():
    uniforms, exponentials = draws(np.uint64(2**64 - 1), 200_000)
    assert stats.kstest(uniforms, "uniform").pvalue > 1e-3
    assert stats.kstest(exponentials, "expon").pvalue > 1e-3


def test_successive_draws_and_substreams_are_uncorrelated():
    keys = [np.uint64(random.random_bits(np.uint64(seed), n)) for seed in (0, 1) for n in range(3)]
    streams = [draws(key, 100_001)[0] for key in keys]
    correlations = np.corrcoef([stream[1:] for stream in streams] + [streams[0][:-1]])
    assert abs(correlations - np.eye(7)).max() < 4.5 / np.sqrt(100_000)


def test_central_normal_quantile_meets_its_bound():
    z = np.linspace(-random.CENTRAL_LIMIT, random.CENTRAL_LIMIT, 2001)
    found = [random.central_normal_quantile(p) for p in stats.norm.cdf(z)]
    np.testing.assert_allclose(found, z, rtol=0, atol=1e-12)
