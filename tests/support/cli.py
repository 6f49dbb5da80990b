import json
from typing import NamedTuple

import pytest

from forexdash.cli.main import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def error(self):
        """The message of a failure, which must be short and plain."""
        assert self.status != 0
        assert 1 <= len(self.err.splitlines()) <= 2
        assert "Traceback" not in self.err
        return self.err


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
