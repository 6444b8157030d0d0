"""Puts jobs/today into the package, for `recon init`. All else is in pyproject.toml."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class WithJobs(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("jobs/today", str(Path(self.build_lib, "recon", "today")))


setup(cmdclass={"build_py": WithJobs})
