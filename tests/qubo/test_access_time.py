import pytest
from dwave.cloud.solver import StructuredSolver
from dwave.cloud.testing import mocks

from forexdash.qubo.access_time import access_seconds, job_count


@pytest.fixture(scope="module")
def advantage():
    timing = mocks.qpu_problem_timing_data("advantage")
    return StructuredSolver(None, mocks.qpu_pegasus_solver_data(2, problem_timing_data=timing))


@pytest.mark.parametrize("qubits", [1, 74, 442, 2670, 5600])
@pytest.mark.parametrize(("reads", "annealing_time_us"), [(1, 20), (1280, 20), (300, 500)])
def test_one_job_agrees_with_the_cloud_client(advantage, qubits, reads, annealing_time_us):
    expected_us = advantage.estimate_qpu_access_time(qubits, reads, annealing_time_us)
    assert 1e6 * access_seconds(qubits, reads, annealing_time_us) == pytest.approx(
        expected_us, 1e-3
    )


def test_a_large_request_pays_for_programming_in_each_job():
    assert (job_count(1, 10_000), job_count(1, 10_001), job_count(2670, 10_240)) == (1, 2, 3)
    assert access_seconds(1, 20_000) == pytest.approx(2 * access_seconds(1, 10_000))
