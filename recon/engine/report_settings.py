"""The `[report]` table."""

from recon.settings import Section


class ReportSettings(Section):
    """What the report opens with. No key here bears on the search, so a run may change them."""

    title: str | None = None
    """The page's title."""
    question: str | None = None
    """What the study is to decide, in your own words."""
