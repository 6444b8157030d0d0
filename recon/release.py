"""Which release of Recon this is."""

DISTRIBUTION = "recon-constellation"


def installed_version() -> str:
    """Return the version, such as 0.1.0."""
    from importlib.metadata import version

    return version(DISTRIBUTION)
