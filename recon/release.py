"""Which release of Recon this is."""

# The import name, `recon`, belongs to another project in the package index.
DISTRIBUTION = "recon-constellation"


def installed_version() -> str:
    """Return the version, such as 0.1.0."""
    from importlib.metadata import version

    return version(DISTRIBUTION)
