import numpy as np
import pytest

from peakloom_plugins.traces.channels import STRAY_TOLERANCES, Channels

TOLERANCE, SCATTER = 25e-6, 3e-6


def channels_at(*masses):
    return Channels(np.array(masses), np.array([-1]), np.arange(len(masses)), TOLERANCE)


def readings_of(mz, count, seed):
    return mz * (1 + SCATTER * np.random.default_rng(seed).normal(size=count))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("border", [30e-6, -STRAY_TOLERANCES * TOLERANCE])
def test_an_ion_on_the_border_of_a_trace_is_not_shared_out(border, seed):
    mass = 200 + 0.37 * seed
    traces = channels_at(mass, mass * (1 + 60e-6)).of(readings_of(mass * (1 + border), 40, seed))
    assert len(set(traces)) == 1


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("tolerances", [1.1, 2])
def test_a_rare_ion_keeps_its_trace_beside_a_constant_one(tolerances, seed):
    masses = np.array([1, 1 + tolerances * TOLERANCE]) * (200 + 0.37 * seed)
    readings = np.append(readings_of(masses[0], 5000, seed), readings_of(masses[1], 20, seed))
    assert channels_at(*masses).of(readings).tolist() == [0] * 5000 + [1] * 20
