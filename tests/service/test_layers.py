import re
from pathlib import Path

import service

OPENS_A_TRANSACTION = re.compile(r"\.(read|write|atomic)\(\) as ")
MAY_OPEN = {"store", "pipeline", "main_job.py"}


def test_only_the_pipeline_opens_transactions():
    root = Path(service.__file__).parent
    above = (path for path in root.rglob("*.py") if path.relative_to(root).parts[0] not in MAY_OPEN)
    assert [path for path in above if OPENS_A_TRANSACTION.search(path.read_text("utf-8"))] == []
