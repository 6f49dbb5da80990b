"""How long a QPU is held, which is what its owner bills for. Estimated offline.

The figures are those of an Advantage system in August 2022, as dwave-cloud-client records them.
A test holds this estimate to that library's own.
"""

import math

import numpy as np

READS_PER_JOB = 10_000
RUN_LIMIT_US = 1e6

_PROGRAMMING_US = 15_072.88  # With the default thermalization.
_DELAY_US = 20.54
# Readout grows with the qubits in use, along straight lines in log-log.
_READOUT_LOG_QUBITS = (0.0, 0.76997, 1.72428, 2.71198, 3.16391, 3.75028)
_READOUT_LOG_US = (1.53913, 1.87266, 2.12563, 2.33267, 2.37161, 2.37162)


def read_us(qubits: int, annealing_time_us: float = 20.0) -> float:
    """One anneal, its readout and the pause before the next."""
    readout_us = 10 ** np.interp(math.log10(max(qubits, 1)), _READOUT_LOG_QUBITS, _READOUT_LOG_US)
    return annealing_time_us + float(readout_us) + _DELAY_US


def job_count(qubits: int, reads: int, annealing_time_us: float = 20.0) -> int:
    """Jobs needed under the typical limits on reads and on run time."""
    fitting = int((RUN_LIMIT_US - _PROGRAMMING_US) / read_us(qubits, annealing_time_us))
    return math.ceil(reads / max(1, min(READS_PER_JOB, fitting)))


def access_seconds(qubits: int, reads: int, annealing_time_us: float = 20.0) -> float:
    """For one QUBO on `qubits` physical qubits. Each job programs the chip again."""
    programming_us = job_count(qubits, reads, annealing_time_us) * _PROGRAMMING_US
    return 1e-6 * (programming_us + reads * read_us(qubits, annealing_time_us))
