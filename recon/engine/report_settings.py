"""The `[report]` table."""

from recon.settings import Section, key


class ReportSettings(Section):
    """What the report opens with. No key here bears on the search, so a run may change them."""

    title: str | None = None
    """The page's title."""
    question: str | None = None
    """What the study is to decide, in your own words."""


class ReportWithBudget(ReportSettings):
    """What the report opens with."""

    budget_musd: float | None = key(None, 1e-3, 1e9)
    """The report recommends the best design that costs no more, and shows the dearer ones too."""
