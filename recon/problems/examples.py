"""The commented jobs that a user starts from."""

import re
from importlib import resources

from recon.problems.catalogue import architecture_class


def example_job(architecture: str) -> str:
    """Return the example of an architecture's kind of job, or the bare job if there is none."""
    choice = f'architecture = "{architecture}"'
    kind = architecture_class(architecture).schema.kind()
    if not (file := resources.files("recon") / "data" / "jobs" / f"{kind}.toml").is_file():
        return f"[constellation]\n{choice}\n"
    line = re.compile(r'^architecture = "\w+"', re.MULTILINE)
    return line.sub(choice, file.read_text(encoding="utf-8"))
