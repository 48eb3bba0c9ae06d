import json

import pytest

from trundle.cli import main


@pytest.fixture
def calibrate(capsys, tmp_path):
    """Gives the exit status, the JSON objects, and what went to standard error."""

    def run(*args):
        with pytest.raises(SystemExit) as end:
            main(["calibrate", *map(str, args), "--json", "--out", str(tmp_path / "plots")])
        out, errors = capsys.readouterr()
        return end.value.code, [json.loads(line) for line in out.splitlines()], errors

    return run
